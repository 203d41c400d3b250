"""One step of the local search: a plan's conditions, made linear, and the move that keeps them.

Each burn has four variables, for its delta-v and its time. They are scaled so that the cost curves
about equally in all, which makes the best move a projection.
"""

import math
from typing import Final

from fsw.astro.vector import Vec, add, combine, cross, dot, perpendicular, scale, unit
from fsw.astro.work import Work
from fsw.guidance.solvers.detour.approaches import Approach, Trace
from fsw.guidance.solvers.detour.motion import Constants, Motion
from fsw.guidance.solvers.detour.passage import Impulse, Passage, cost_of
from fsw.guidance.solvers.detour.projection import Condition, project

_VARIABLES: Final = 4
# The cost of a burn is rounded off under this share of the plan's, so that it can turn or regrow.
_VANISHING: Final = 0.002
# A step that multiplies the cost by this much shows that the conditions conflict. It is taken
# again, with this much give in them.
_CONFLICT: Final = 6.0
_EASED: Final = 0.05
_LONGEST_SHIFT: Final = 0.5  # radians of orbit, in one step
# In burn lengths: the leg after a burn (the gate asks for 2), the leg before it, and the wait
# before the first. A burn is centred on its time, so half of it comes before.
_LEG_AFTER: Final = 2.1
_LEG_BEFORE: Final = 1.0
_WAIT_BEFORE: Final = 0.55
_LONGEST_BURN: Final = 0.9  # radians of orbit
# Limits are aimed at with this share to spare, since a step meets them only to first order.
_SPARE: Final = 1e-3


class Stride:
    """How boldly a step changes one burn. At 1, `size` and `time` follow the usual curvature.

    A burn is treated as at least `least` m/s in size, which lets a new one grow at once.
    """

    def __init__(self, size: float, time: float, least: float) -> None:
        self.size: Final = size
        self.time: Final = time
        self.least: Final = least


class _Scale:
    """Turns one burn's variables into metres per second and seconds."""

    def __init__(self, impulse: Impulse, weight: float, stretch: float, seconds: float) -> None:
        self.direction: Final = unit(impulse.dv)
        self.weight: Final = weight
        self.across: Final = math.sqrt(weight)
        self.along: Final = math.sqrt(weight * stretch)
        self.seconds: Final = seconds / math.sqrt(weight)

    def stretched(self, vector: Vec) -> Vec:
        extra = (self.along - self.across) * dot(self.direction, vector)
        return combine(vector, self.across, self.direction, extra)


class Limit:
    """A limit on a plan's times and sizes, which is kept if `slack` is not negative.

    It concerns the time from burn `index` - 1 to burn `index`, at `per_second` for each second,
    and the size of burn `sized`, at `per_m_s`. `spare` is the slack that a step aims to leave.
    """

    def __init__(
        self, slack: float, spare: float, index: int, per_second: float, sized: int, per_m_s: float
    ) -> None:
        self.slack: Final = slack
        self.spare: Final = spare
        self.index: Final = index
        self.per_second: Final = per_second
        self.sized: Final = sized
        self.per_m_s: Final = per_m_s


def limits_on(passage: Passage, trace: Trace, least: float) -> list[Limit]:
    """List the limits on the gaps between a plan's burns, and on their sizes and lengths.

    No burn that the path depends on may be under `least` m/s.
    """
    impulses, rules, pace = trace.impulses, passage.rules, passage.seconds_per_m_s
    found: list[Limit] = []
    for index, impulse in enumerate(impulses):
        size, is_last = impulse.size, index == len(impulses) - 1
        most = min(rules.most_burn, _LONGEST_BURN * trace.moments[index].radian / pace)
        found.append(Limit(most - size, _SPARE * most, index, 0.0, index, -1.0))
        before = impulse.time - (impulses[index - 1].time if index else passage.earliest)
        lengths = _LEG_BEFORE if index else _WAIT_BEFORE
        if impulse.time == passage.duration:
            lengths = _LEG_AFTER  # the gate then judges it by the leg before
        else:
            if least > 0.0:
                found.append(Limit(size - least, _SPARE * least, index, 0.0, index, 1.0))
            after = (passage.duration if is_last else impulses[index + 1].time) - impulse.time
            need = _LEG_AFTER * pace
            found.append(Limit(after - need * size, _SPARE * after, index + 1, 1.0, index, -need))
            if is_last:
                slack = after - passage.shortest_leg
                found.append(Limit(slack, _SPARE * after, index + 1, 1.0, index, 0.0))
        need = lengths * pace
        found.append(
            Limit(before - need * size, _SPARE * (need * size + 1.0), index, 1.0, index, -need)
        )
        if index:
            found.append(Limit(before - passage.gap, _SPARE * passage.gap, index, 1.0, index, 0.0))
    return found


class Move:
    """The linear model of one step from a traced plan."""

    def __init__(
        self, passage: Passage, motion: Motion, trace: Trace, strides: list[Stride]
    ) -> None:
        self._passage: Final = passage
        self._motion: Final = motion
        self._trace: Final = trace
        self._scales: Final[list[_Scale]] = []
        least = max(_VANISHING * cost_of(trace.impulses), 1e-12)
        for index, impulse in enumerate(trace.impulses):
            stride, pinned = strides[index], impulse.time == passage.duration
            seconds = 0.0 if pinned else trace.moments[index].radian * math.sqrt(stride.time)
            weight = max(impulse.size, stride.least, least)
            self._scales.append(_Scale(impulse, weight, stride.size, seconds))

    def taken(self, limits: list[Limit], saves: bool, turn: float) -> Work[list[Impulse]]:
        """Return the plan after the step, which meets the conditions and also `saves` if asked.

        The deepest breach is pushed out on the side that is `turn` radians round from its own.
        """
        trace, passage = self._trace, self._passage
        end, count = self._motion.nodes[self._motion.end], len(trace.impulses)
        equalities: list[Condition] = []
        for axis in ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)):
            slopes = self._slopes(end.r.gradient(axis), count)
            equalities.append(Condition(dot(axis, trace.miss_r), 0, slopes))
            if passage.stop:
                slopes = self._slopes(end.v.gradient(axis), count)
                equalities.append(Condition(dot(axis, trace.miss_v), 0, slopes))
            yield count
        inequalities = [self._within(limit) for limit in limits]
        yield 2 * count
        deepest = trace.intrusion()
        for approach in trace.approaches:
            is_deepest = -approach.room / approach.radius == deepest
            inequalities.append(self._outside(approach, turn if is_deepest else 0.0))
            yield 2 + count // 3
        origin: list[float] = []
        for index, own in enumerate(self._scales):
            x, y, z = own.stretched(scale(trace.impulses[index].dv, -1.0 / own.weight))
            origin.extend([x, y, z, 0.0] if saves else [0.0, 0.0, 0.0, 0.0])
            longest = _LONGEST_SHIFT * trace.moments[index].radian
            for slope in (own.seconds, -own.seconds):
                inequalities.append(Condition(longest, _VARIABLES * index + 3, [slope]))
        yield count
        moved = self._moved((yield from project(origin, equalities, inequalities, 0.0)))
        if not cost_of(moved) < _CONFLICT * max(cost_of(trace.impulses), passage.swerve):
            moved = self._moved((yield from project(origin, equalities, inequalities, _EASED)))
        return moved

    def _slopes(self, gradient: Constants, burns: int) -> list[float]:
        """Return how a quantity changes with the variables of the burns that come before it."""
        slopes: list[float] = []
        for index in range(burns):
            moment, own = self._trace.moments[index], self._scales[index]
            x, y, z = own.stretched(moment.r.leverage(gradient))
            later = dot(moment.v.leverage(gradient), self._trace.impulses[index].dv)
            slopes.extend([x, y, z, later * own.seconds])
        return slopes

    def _outside(self, approach: Approach, turn: float) -> Condition:
        """Keep a point beyond a plane that touches the keep-out."""
        normal = unit(approach.r) if dot(approach.r, approach.r) else perpendicular(approach.v)
        if turn != 0.0:
            aside = unit(cross(approach.v, normal))
            normal = combine(normal, math.cos(turn), aside, math.sin(turn))
        slopes = self._slopes(self._motion.at(approach.time).r.gradient(normal), approach.burns)
        for index in range(max(len(slopes) - _VARIABLES, 0), len(slopes)):
            slopes[index] *= approach.share
        if approach.at_burn:
            later = dot(normal, approach.v) * self._scales[approach.burns].seconds
            slopes.extend([0.0, 0.0, 0.0, later])
        return Condition(dot(normal, approach.r) - approach.radius, 0, slopes)

    def _within(self, limit: Limit) -> Condition:
        first = max(limit.index - 1, 0)
        slopes: list[float] = []
        for index in range(first, min(limit.index + 1, len(self._scales))):
            own = self._scales[index]
            x, y, z = scale(
                own.direction, limit.per_m_s * own.along if index == limit.sized else 0.0
            )
            sense = 1.0 if index == limit.index else -1.0
            slopes.extend([x, y, z, sense * limit.per_second * own.seconds])
        return Condition(limit.slack - limit.spare, _VARIABLES * first, slopes)

    def _moved(self, x: list[float]) -> list[Impulse]:
        moved: list[Impulse] = []
        time = 0.0
        for index, impulse in enumerate(self._trace.impulses):
            own, at = self._scales[index], _VARIABLES * index
            # Conditions that conflict can give way, but the burns must stay in order.
            time = min(max(impulse.time + own.seconds * x[at + 3], time), self._passage.duration)
            moved.append(
                Impulse(time, add(impulse.dv, own.stretched((x[at], x[at + 1], x[at + 2]))))
            )
        return moved
