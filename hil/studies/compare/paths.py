"""Where the paths of two runs part, and the first burn that differs.

Each run's table is thinned at instants of its own. So each path is interpolated at the other's
instants, and a separation counts only if it is more than the interpolation can be wrong by.
"""

import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fsw.astro.vector import ZERO, Vec, distance, norm
from hil.results.arrays import are_equal
from hil.results.log import COLUMNS
from hil.results.tables import Columns
from hil.truth.sample import Sample, between

# Under these, two paths are together. They are well above the integrator's own error.
_TOGETHER_M = 1e-3
_TOGETHER_M_S = 1e-5
# The most that sunlight's push is taken to change by, at the edge of a shadow.
_SHADOW_M_S2 = 1e-5
# A burn's start and length are whole nanoseconds, and its delta-v is a rounded sum.
_SAME_BURN = 1e-10


class _Point(NamedTuple):
    """The chaser in VVLH, with a bound on the error of each vector."""

    r: Vec
    v: Vec
    r_error: float = 0.0
    v_error: float = 0.0


class Separation(NamedTuple):
    """How far apart the two chasers are at an instant, each in its own target's VVLH axes."""

    t_s: float
    apart_m: float
    apart_m_s: float
    counts: bool


def _samples(trajectory: Columns) -> Iterator[Sample]:
    for row in np.column_stack([trajectory[name] for name in COLUMNS["trajectory"]]):
        t, *states, mass = row.tolist()
        r, v, target_r, target_v = zip(states[0::3], states[1::3], states[2::3], strict=True)
        yield Sample(t, target_r, target_v, r, v, mass)


def _cubic_error(before: Sample, after: Sample) -> float:
    """Bound the error in metres of a cubic between two rows, with a wide margin.

    It is h^4 / 384 times the fourth derivative, which comes from the turning of the orbits and
    from the loss of mass in a burn. No thruster starts or stops between two rows, but sunlight may.
    """
    h = after.time - before.time
    turn = max(
        distance(before.r, after.r) / norm(before.r),
        distance(before.target_r, after.target_r) / norm(before.target_r),
        distance(before.target_v, after.target_v) / norm(before.target_v),
    )
    orbits = turn**3 * (turn * norm(before.relative_r) + h * norm(before.relative_v))
    burn = h * distance(before.relative_v, after.relative_v) * (before.mass / after.mass - 1) ** 2
    return 0.1 * (orbits + burn) + _SHADOW_M_S2 * h**2 / 50.0


def _points(trajectory: Columns, times: list[float]) -> Iterator[_Point]:
    """The path at each of these rising times, which must lie within it."""
    samples = _samples(trajectory)
    before = after = next(samples)
    for time in times:
        while after.time < time:
            before, after = after, next(samples)
        if after.time == time:
            yield _Point(after.miss_of(ZERO), after.vvlh_velocity())
            continue
        sample, h = between(before, after, time), after.time - before.time
        # Rows may be nanoseconds apart, and then the rounding of a position spoils its slope.
        error = _cubic_error(before, after) + 4.0 * math.ulp(norm(before.r))
        yield _Point(sample.miss_of(ZERO), sample.vvlh_velocity(), error, 4.0 * error / h)


def separations(first: Columns, second: Columns) -> Iterator[Separation]:
    """The separation at every instant of either table, for as long as both runs last."""
    if not len(first["t_s"]) or not len(second["t_s"]):
        return
    both = np.union1d(first["t_s"], second["t_s"])
    times = both[both <= min(first["t_s"][-1], second["t_s"][-1])].tolist()
    for time, one, other in zip(times, _points(first, times), _points(second, times), strict=True):
        apart_m, apart_m_s = distance(one.r, other.r), distance(one.v, other.v)
        counts = (
            apart_m > _TOGETHER_M + one.r_error + other.r_error
            or apart_m_s > _TOGETHER_M_S + one.v_error + other.v_error
        )
        yield Separation(time, apart_m, apart_m_s, counts)


def compare_paths(first: Columns, second: Columns) -> dict[str, Any]:
    """Say where two trajectories part, where they are farthest apart, and how they end.

    `same` is true only if the tables are equal to the last bit.
    """
    parting = greatest = last = None
    for now in separations(first, second):
        if parting is None and now.counts:
            parting = _record(now) | {"together_until_s": None if last is None else last.t_s}
        if greatest is None or now.apart_m > greatest.apart_m:
            greatest = now
        last = now
    return {
        "same": are_equal(first, second),
        "parting": parting,
        "greatest": None if greatest is None else _record(greatest),
        "last": None if last is None else _record(last),
    }


def _record(separation: Separation) -> dict[str, Any]:
    return {key: getattr(separation, key) for key in ("t_s", "apart_m", "apart_m_s")}


def first_differing_burn(first: Columns, second: Columns) -> dict[str, Any] | None:
    """The first row of burns.csv that differs. A run that has no such row has None for it."""
    tables = (
        np.column_stack([each[name] for name in COLUMNS["burns"]]) for each in (first, second)
    )
    for index, (one, other) in enumerate(itertools.zip_longest(*tables)):
        if one is None or other is None or np.abs(one - other).max() > _SAME_BURN:
            return {"index": index, "first": _burn(one), "second": _burn(other)}
    return None


def _burn(row: NDArray[np.float64] | None) -> dict[str, Any] | None:
    if row is None:
        return None
    start_s, duration_s, *dv = row.tolist()
    return {"start_s": start_s, "duration_s": duration_s, "dv_m_s": dv}
