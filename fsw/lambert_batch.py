"""Lambert's problem on arrays. Only this part of `fsw` needs numpy."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fsw.lambert_calls import solve_many

# Small enough that a block's Python floats stay in the processor's cache.
_BLOCK = 512


class LambertBatch(NamedTuple):
    v1: NDArray[np.float64]
    v2: NDArray[np.float64]
    ok: NDArray[np.bool_]
    status: NDArray[np.object_]
    iterations: NDArray[np.int64]


def _array(name: str, value: ArrayLike, is_vector: bool) -> NDArray[np.float64]:
    try:
        array = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be an array of numbers") from None
    if is_vector and array.shape[-1:] != (3,):
        raise ValueError(f"{name} must have shape (..., 3), not {array.shape}")
    if not (np.abs(array) <= 1e50).all():
        raise ValueError(f"{name} must be finite and within 1e50")
    return array


def solve_batch(
    mu: float, r1: ArrayLike, r2: ArrayLike, tof: ArrayLike, revs: int, branch: str, normal: Any
) -> LambertBatch:
    starts, ends, times = _array("r1", r1, True), _array("r2", r2, True), _array("tof", tof, False)
    shape = np.broadcast_shapes(starts.shape[:-1], ends.shape[:-1], times.shape)
    table = np.empty((*shape, 7))
    table[..., :3], table[..., 3:6], table[..., 6] = starts, ends, times
    rows = table.reshape(-1, 7)
    v = np.empty(6 * len(rows))
    status, iterations = np.empty(len(rows), dtype=object), np.empty(len(rows), dtype=np.int64)
    for at in range(0, max(len(rows), 1), _BLOCK):
        block = slice(at, at + _BLOCK)
        answers = solve_many(mu, rows[block].ravel().tolist(), revs, branch, normal)
        v[6 * at : 6 * (at + _BLOCK)], status[block], iterations[block] = answers
    v1, v2 = np.moveaxis(v.reshape(*shape, 2, 3), -2, 0)
    return LambertBatch(
        v1, v2, ~np.isnan(v1[..., 0]), status.reshape(shape), iterations.reshape(shape)
    )
