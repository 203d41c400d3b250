"""The local search: steps that grow bolder for as long as a burn keeps changing the same way."""

import math
from typing import Final

from fsw.astro.vector import norm
from fsw.astro.work import Work
from fsw.guidance.solvers.detour.approaches import Trace
from fsw.guidance.solvers.detour.motion import Motion
from fsw.guidance.solvers.detour.passage import Gate, Impulse, Passage, cost_of
from fsw.guidance.solvers.detour.step import Move, Stride, limits_on
from fsw.guidance.solvers.detour.survey import RADIUS_HEADROOM, Survey, survey
from fsw.guidance.solvers.optimal.local import Budget

_BOLDER: Final = 1.6
_WARIER: Final = 0.4
_BOLDEST: Final = 30.0
# A stride is cut so that the next step changes a size by about this share, and a time by this
# many radians of orbit, at most.
_SIZE_CHANGE: Final = 0.4
_TIME_CHANGE: Final = 0.3
# With this stride a burn's time hardly moves, and so a step does just what it predicts.
_STILL: Final = 1e-4
# What a fault of 1, such as a path through the very centre, is charged, in likely costs.
_FAULT_PRICE: Final = 8.0
_WILD: Final = 1e3  # times the cost that was expected
_PRESSED: Final = 1.1  # shortest legs
_CLOSING_ROUNDS: Final = 8
_CLOSING_STEPS: Final = 2
_CLOSED: Final = 1e-10  # of the orbit's radius and speed
# The share of its radius by which a closed plan may intrude grows by this in each round, up to half
# the headroom, since a point beside the start or the goal cannot be moved.
_SLIGHT_INTRUSION: Final = 0.5 * RADIUS_HEADROOM / _CLOSING_ROUNDS


class Candidate:
    """A plan, with the survey by which it is traced. A lower `merit` is better."""

    def __init__(self, impulses: list[Impulse], surveyed: Survey, merit: float) -> None:
        self.impulses: Final = impulses
        self.survey: Final = surveyed
        self.merit: Final = merit


def _adapted(stride: float, change: float, earlier: float, most: float) -> float:
    factor = _BOLDER if change * earlier >= 0.0 else _WARIER
    return min(stride * min(factor, most / max(abs(change), 1e-12)), _BOLDEST)


class Descent:
    """Improves plans for one passage. Each trace or survey is an evaluation of the `budget`.

    `usual` is a likely cost for a plan, in m/s. Burns may vanish until `least_burn` is set.
    """

    def __init__(
        self, passage: Passage, motion: Motion, gate: Gate, budget: Budget, usual: float
    ) -> None:
        self.passage: Final = passage
        self.motion: Final = motion
        self.gate: Final = gate
        self.budget: Final = budget
        self.usual: Final = usual
        self.least_burn = 0.0

    def surveyed(self, impulses: list[Impulse]) -> Work[Survey]:
        self.budget.used += 1
        return survey(self.passage, self.motion, self.gate, impulses)

    def opened(self, impulses: list[Impulse], known: Survey, turn: float) -> Work[list[Impulse]]:
        """Make a start from burns of which some are empty, passing on the side `turn` gives."""
        least = max(cost_of(impulses), self.usual) / len(impulses)
        strides = [Stride(1.0, _STILL, 0.0 if each.size else least) for each in impulses]
        blind = Trace(self.passage, self.motion, known, impulses)
        yield 2 * len(impulses)
        impulses = yield from self._move(blind, strides, True, 0.0)
        trace = yield from self._traced(impulses, known)
        return (yield from self._move(trace, strides, True, turn))

    def improved(self, impulses: list[Impulse], known: Survey, steps: int) -> Work[Candidate]:
        """Take some steps downhill, then one that mends what they broke, and rate the plan."""
        impulses, count = self._pinned(impulses), len(impulses)
        strides = [Stride(1.0, 1.0, 0.0) for _ in range(count)]
        grown, shifted = [0.0] * count, [0.0] * count
        for step in range(steps + 1):
            trace = yield from self._traced(impulses, known)
            if step == steps:
                strides = [Stride(1.0, _STILL, 0.0) for _ in range(count)]
            moved = yield from self._move(trace, strides, True, 0.0)
            if not cost_of(moved) < _WILD * self.usual:
                return Candidate(impulses, known, math.inf)
            for index in range(count):
                old, new, stride = impulses[index], moved[index], strides[index]
                growth = (new.size - old.size) / max(old.size, 1e-12)
                shift = (new.time - old.time) / trace.moments[index].radian
                strides[index] = Stride(
                    max(_adapted(stride.size, growth, grown[index], _SIZE_CHANGE), 1.0),
                    max(_adapted(stride.time, shift, shifted[index], _TIME_CHANGE), _STILL),
                    0.0,
                )
                grown[index], shifted[index] = growth, shift
            impulses = moved
        trace = yield from self._traced(impulses, known)
        return Candidate(impulses, known, cost_of(impulses) + self._penalty(trace))

    def closed(self, impulses: list[Impulse]) -> Work[Candidate | None]:
        """Make a plan keep every condition in the flight model, by the least change."""
        impulses = self._pinned(impulses)
        strides = [Stride(1.0, _STILL, 0.0) for _ in impulses]
        for attempt in range(1, _CLOSING_ROUNDS + 1):
            known = yield from self.surveyed(impulses)
            for step in range(_CLOSING_STEPS):
                trace = yield from self._traced(impulses, known)
                if step == 0 and self._is_closed(trace, attempt * _SLIGHT_INTRUSION):
                    return Candidate(impulses, known, cost_of(impulses))
                impulses = yield from self._move(trace, strides, False, 0.0)
                if not cost_of(impulses) < _WILD * self.usual:
                    return None
        return None

    def _pinned(self, impulses: list[Impulse]) -> list[Impulse]:
        """Move a stopping burn that has pressed up to the end onto it, where it then stays."""
        passage, last = self.passage, impulses[-1]
        if passage.stop and passage.duration - last.time < _PRESSED * passage.shortest_leg:
            return [*impulses[:-1], Impulse(passage.duration, last.dv)]
        return impulses

    def _traced(self, impulses: list[Impulse], known: Survey) -> Work[Trace]:
        self.budget.used += 1
        trace = Trace(self.passage, self.motion, known, impulses)
        yield 2 * len(impulses)
        yield from trace.scan()
        return trace

    def _move(
        self, trace: Trace, strides: list[Stride], saves: bool, turn: float
    ) -> Work[list[Impulse]]:
        limits = limits_on(self.passage, trace, self.least_burn)
        return Move(self.passage, self.motion, trace, strides).taken(limits, saves, turn)

    def _penalty(self, trace: Trace) -> float:
        """Return a price, in m/s, for the conditions that a plan breaks."""
        passage, cost = self.passage, max(cost_of(trace.impulses), self.usual)
        radian = trace.moments[-1].radian
        miss = norm(trace.miss_r) / radian + (norm(trace.miss_v) if passage.stop else 0.0)
        fault = trace.intrusion() + miss / cost
        for limit in limits_on(passage, trace, self.least_burn):
            fault += max(-limit.slack, 0.0) / (radian if limit.per_second else cost)
        return _FAULT_PRICE * fault * cost

    def _is_closed(self, trace: Trace, intrusion: float) -> bool:
        passage = self.passage
        return (
            norm(trace.miss_r) <= _CLOSED * norm(passage.goal.r)
            and (not passage.stop or norm(trace.miss_v) <= _CLOSED * norm(passage.goal.v))
            and trace.intrusion() <= intrusion
            and all(limit.slack >= 0.0 for limit in limits_on(passage, trace, self.least_burn))
        )
