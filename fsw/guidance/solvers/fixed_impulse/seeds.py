"""Where to look for valleys of the needed impulse: plane crossings, and a scan over time."""

import math
from typing import Final

from fsw.astro.frames import vvlh_axes
from fsw.astro.gravity import radian_time
from fsw.astro.kepler import propagate_kepler
from fsw.astro.matrix import apply, apply_transposed
from fsw.astro.roots import Bracket
from fsw.astro.vector import ZERO, Vec, cross, dot, norm, unit
from fsw.astro.work import Work
from fsw.guidance.solvers.fixed_impulse.problem import Problem
from fsw.guidance.solvers.multirev import TransferProblem
from fsw.model.state import State, coast_to, next_time, step_to

_SCAN_RADIANS: Final = 0.04  # of orbit, between samples
# The scan starts with short strides, in seconds, that then grow with the time flown.
_FIRST_SAMPLE: Final = 1.0
_EARLY_GROWTH: Final = 0.3
# A smaller change of height, in m, over a step is motion within the plane and not a crossing.
_LEAST_CROSSING: Final = 1e-3
_CROSSING_TOLERANCE: Final = 1e-7  # s
# A low point that needs under this share of the motor is left to the passages beside it.
_DEEP_VALLEY: Final = 0.8


class Seed:
    """A place to start a search: the coasting state at a promising arrival time.

    `dv` is the two-body impulse for that time, and `needed` its size, infinite if there is none.
    """

    def __init__(self, state: State, dv: Vec, needed: float) -> None:
        self.state: Final = state
        self.dv: Final = dv
        self.needed: Final = needed


def _estimate(problem: Problem, state: State, in_plane: bool) -> Seed:
    """Make a seed from Lambert's impulse, to an aim point moved as J2 has moved the chaser.

    With `in_plane`, the aim point is first put into the coasting chaser's plane.
    """
    mu, start, elapsed = problem.body.mu, problem.start, state.time - problem.start.time
    unperturbed = propagate_kepler(mu, start.r, start.v, elapsed)
    x, y, z = apply(vvlh_axes(state.r, state.v), problem.aim_point(state))
    local = (x, 0.0 if in_plane else y, z + norm(state.r) - norm(unperturbed.r))
    aim = apply_transposed(vvlh_axes(unperturbed.r, unperturbed.v), local)
    transfer = TransferProblem(mu, start.r, start.v, aim, elapsed, 0.0).cheapest()
    if not transfer.ok:
        return Seed(state, ZERO, math.inf)
    return Seed(state, transfer.dv, norm(transfer.dv))


def _height(problem: Problem, state: State, normal: Vec) -> float:
    """Return the aim point's height above the plane with this unit normal.

    A normal of ZERO stands for the coasting chaser's present plane.
    """
    if normal == ZERO:
        normal = unit(cross(state.r, state.v))
    return dot(problem.aim_point(state), normal)


def _crossing(problem: Problem, before: State, after: State, normal: Vec) -> State | None:
    """Find the state within one step at which the aim point crosses the plane, if it does."""
    first, second = _height(problem, before, normal), _height(problem, after, normal)
    if (first < 0.0) == (second < 0.0) or abs(first - second) < _LEAST_CROSSING:
        return None
    bracket = Bracket(before.time, first, after.time, second, _CROSSING_TOLERANCE)
    while bracket.open():
        bracket.narrow(_height(problem, step_to(problem.body, before, bracket.trial, None), normal))
    return step_to(problem.body, before, bracket.root(), None)


def initial_plane_crossing(problem: Problem, near: State) -> Work[float]:
    """Find the time at which the aim point crosses the chaser's initial plane.

    It looks within a radian of orbit of `near`, and returns NaN if there is no crossing.
    """
    body, normal = problem.body, unit(cross(problem.start.r, problem.start.v))
    radian = radian_time(body, near.target_r, near.target_v)
    state = yield from coast_to(body, near, max(near.time - radian, problem.start.time))
    while state.time < near.time + radian:
        after = step_to(body, state, next_time(body, state, math.inf, None), None)
        crossing = _crossing(problem, state, after, normal)
        if crossing is not None:
            return crossing.time
        state = after
        yield 4
    return math.nan


class Search:
    """A walk through the window that hands out seeds in the order of their times.

    Every plane crossing is a seed. With `scan`, so are the promising samples of a Lambert scan.
    """

    def __init__(self, problem: Problem, scan: bool, long_root: bool) -> None:
        self._problem: Final = problem
        self._scan: Final = scan
        self._long_root: Final = long_root
        self._last = Seed(problem.start, ZERO, math.inf)
        self._falling = True
        self._waiting: Final[list[Seed]] = []

    def next_seed(self) -> Work[Seed | None]:
        """Walk on to the next seed. Returns None once there are no more."""
        while not self._waiting and self._last.state.time < self._problem.latest:
            if not norm(self._last.state.r) > 0.5 * self._problem.body.radius:
                break  # the coasting chaser is deep inside the body, and no guide any more
            yield self._advance()
        return self._waiting.pop(0) if self._waiting else None

    def _advance(self) -> int:
        """Take one step, queue the seeds in it, and return the work done."""
        problem, last = self._problem, self._last
        body, before, limit = problem.body, last.state, problem.latest
        if self._scan:
            stride = _SCAN_RADIANS * radian_time(body, before.r, before.v)
            # Round each half turn the impulse across the plane has a pole, with narrow valleys.
            stride *= min(1.0, 0.1 + 3.0 * norm(cross(unit(before.r), unit(problem.start.r))))
            early = max(_EARLY_GROWTH * (before.time - problem.start.time), _FIRST_SAMPLE)
            limit = min(limit, before.time + min(stride, early))
        state = step_to(body, before, next_time(body, before, limit, None), None)
        self._last = Seed(state, ZERO, math.inf)
        if self._scan and state.time > problem.earliest:
            self._last = _estimate(problem, state, False)
            self._compare(last, self._last)
        crossing = _crossing(problem, before, state, ZERO)
        if crossing is not None and crossing.time > problem.earliest:
            self._waiting.append(_estimate(problem, crossing, True))
        return 30 if self._scan or crossing is not None else 5

    def _compare(self, last: Seed, seed: Seed) -> None:
        """Queue the wanted side's passage through the motor's size, and every low point."""
        size, at_end = self._problem.delta_v, seed.state.time == self._problem.latest
        was_in_reach, in_reach = last.needed <= size, seed.needed <= size
        # The short root is where the aim point comes into reach, the long one where it leaves.
        if was_in_reach == self._long_root and in_reach != self._long_root:
            nearer = abs(last.needed - size) < abs(seed.needed - size)
            self._waiting.append(last if nearer else seed)
        elif self._falling and seed.needed > last.needed > _DEEP_VALLEY * size:
            self._waiting.append(last)
        elif at_end and seed.needed < math.inf and (seed.needed < last.needed or in_reach):
            self._waiting.append(seed)
        self._falling = seed.needed <= last.needed
