"""The public Lambert call on arrays. Only this part of `fsw` needs numpy."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fsw import arguments
from fsw.api.lambert_call import checked_normal, is_larger, solve_one
from fsw.astro.lambert_arrays import evaluations, solve_ordinary

# Small enough that a block's arrays stay in the processor's cache.
_BLOCK = 4096


class LambertBatch(NamedTuple):
    """The solutions of many Lambert problems, as arrays in the shape of the inputs.

    `v1` and `v2` are the velocities at the two ends, with a last axis of 3. Where `ok` is false
    they are NaN, and `status` names the cause.
    """

    v1: NDArray[np.float64]
    v2: NDArray[np.float64]
    ok: NDArray[np.bool_]
    status: NDArray[np.object_]
    iterations: NDArray[np.int64]


def _array(name: str, value: ArrayLike, is_vector: bool) -> NDArray[np.float64]:
    """Convert an argument to an array of floats, or raise a ValueError that names it."""
    try:
        array = np.asarray(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{name} must be an array of numbers") from None
    if is_vector and array.shape[-1:] != (3,):
        raise ValueError(f"{name} must have shape (..., 3), not {array.shape}")
    if not (np.abs(array) <= 1e50).all():
        raise ValueError(f"{name} must be finite and within 1e50")
    return array


def solve_batch(
    mu: float, r1: ArrayLike, r2: ArrayLike, tof: ArrayLike, revs: int, branch: str, normal: Any
) -> LambertBatch:
    """Solve the problems that r1, r2 and tof give when they are broadcast together.

    The array solver takes them in blocks. Any that it cannot vouch for go to the single solver.
    """
    starts, ends, times = _array("r1", r1, True), _array("r2", r2, True), _array("tof", tof, False)
    shape = np.broadcast_shapes(starts.shape[:-1], ends.shape[:-1], times.shape)
    mu, revs = arguments.positive("mu", mu), arguments.count("revs", revs)
    family = revs, is_larger(branch), checked_normal(normal)
    # One column for each problem, holding r1, r2 and tof. `table` is a view that broadcasts.
    given = np.empty((7, *shape))
    table = np.moveaxis(given, 0, -1)
    table[..., :3], table[..., 3:6], table[..., 6] = starts, ends, times
    given = given.reshape(7, -1)
    count = given.shape[1]
    v1, v2 = np.empty((2, count, 3))
    ok = np.empty(count, dtype=bool)
    with np.errstate(all="ignore"):
        for at in range(0, count, _BLOCK):
            block = slice(at, at + _BLOCK)
            problems = given[:3, block], given[3:6, block], given[6, block]
            v1.T[:, block], v2.T[:, block], ok[block] = solve_ordinary(mu, *problems, *family)
    iterations = np.full(count, evaluations(revs))
    status = np.empty(count, dtype=object)
    status.fill("ok")
    for at in np.flatnonzero(~ok).tolist():
        row = given[:, at].tolist()
        arc = solve_one(mu, row[:3], row[3:6], row[6], revs, branch, normal)
        v1[at], v2[at], ok[at] = arc.v1, arc.v2, arc.ok
        status[at], iterations[at] = arc.status, arc.iterations
    return LambertBatch(
        v1.reshape(*shape, 3),
        v2.reshape(*shape, 3),
        ok.reshape(shape),
        status.reshape(shape),
        iterations.reshape(shape),
    )
