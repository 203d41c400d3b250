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

_SCAN_RADIANS: Final = 0.04
_FIRST_SAMPLE: Final = 1.0


class Seed:
    """A coasting state at a promising time, and the two-body impulse for it."""

    def __init__(self, state: State, dv: Vec, needed: float) -> None:
        self.state: Final = state
        self.dv: Final = dv
        self.needed: Final = needed


def _estimate(problem: Problem, state: State, in_plane: bool) -> Seed:
    """Lambert's impulse, to an aim point moved as J2 has moved the coasting chaser."""
    mu, start, elapsed = problem.body.mu, problem.start, state.time - problem.start.time
    unperturbed = propagate_kepler(mu, start.r, start.v, elapsed)
    x, y, z = apply(vvlh_axes(state.r, state.v), problem.aim_point(state))
    local = (x, 0.0 if in_plane else y, z + norm(state.r) - norm(unperturbed.r))
    aim = apply_transposed(vvlh_axes(unperturbed.r, unperturbed.v), local)
    transfer = TransferProblem(mu, start.r, start.v, aim, elapsed, 0.0).cheapest()
    return (
        Seed(state, transfer.dv, norm(transfer.dv)) if transfer.ok else Seed(state, ZERO, math.inf)
    )


def _height(problem: Problem, state: State, normal: Vec) -> float:
    """Of the aim point above a plane; ZERO stands for the coasting chaser's present one."""
    return dot(
        problem.aim_point(state), normal if normal != ZERO else unit(cross(state.r, state.v))
    )


def _crossing(problem: Problem, before: State, after: State, normal: Vec) -> State | None:
    first, second = _height(problem, before, normal), _height(problem, after, normal)
    if (first < 0.0) == (second < 0.0) or abs(first - second) < 1e-3:
        return None
    bracket = Bracket(before.time, first, after.time, second, 1e-7)
    while bracket.open():
        bracket.narrow(_height(problem, step_to(problem.body, before, bracket.trial, None), normal))
    return step_to(problem.body, before, bracket.root(), None)


def initial_plane_crossing(problem: Problem, near: State) -> Work[float]:
    """When the aim point crosses the chaser's initial plane, within a radian of `near`; or NaN."""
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
    """Hands out seeds in the order of their times."""

    def __init__(self, problem: Problem, scan: bool, long_root: bool) -> None:
        self._problem: Final = problem
        self._scan: Final = scan
        self._long_root: Final = long_root
        self._last = Seed(problem.start, ZERO, math.inf)
        self._falling = True
        self._waiting: Final[list[Seed]] = []

    def next_seed(self) -> Work[Seed | None]:
        while not self._waiting and self._last.state.time < self._problem.latest:
            if not norm(self._last.state.r) > 0.5 * self._problem.body.radius:
                break  # the coasting chaser is deep inside the body, and no guide any more
            yield self._advance()
        return self._waiting.pop(0) if self._waiting else None

    def _advance(self) -> int:
        problem, last = self._problem, self._last
        body, before, limit = problem.body, last.state, problem.latest
        if self._scan:
            stride = _SCAN_RADIANS * radian_time(body, before.r, before.v)
            # Round each half turn the impulse across the plane has a pole, with narrow valleys.
            stride *= min(1.0, 0.1 + 3.0 * norm(cross(unit(before.r), unit(problem.start.r))))
            early = max(0.3 * (before.time - problem.start.time), _FIRST_SAMPLE)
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
        if (last.needed <= size) == self._long_root and (seed.needed <= size) != self._long_root:
            nearer = abs(last.needed - size) < abs(seed.needed - size)
            self._waiting.append(last if nearer else seed)
        elif self._falling and seed.needed > last.needed > 0.8 * size:
            self._waiting.append(last)
        elif (
            at_end and seed.needed < math.inf and (seed.needed < last.needed or seed.needed <= size)
        ):
            self._waiting.append(seed)
        self._falling = seed.needed <= last.needed
