"""Follows at once all the drifts that a burn cut short can start, and finds the nearest of them.

At any instant those chasers lie on a smooth curve. Three of them are flown, and a parabola stands
for the rest, so no narrow window of shares can be missed. Where the parabola's error could matter,
its span of shares is halved.
"""

import math
from typing import Final

from fsw.astro.bodies import Body
from fsw.astro.gravity import radian_time
from fsw.astro.integrator import step
from fsw.astro.propagation import least_radius, periapsis
from fsw.astro.roots import Bracket
from fsw.astro.vector import Vec, add, add_scaled, combine, dot, norm, sub
from fsw.astro.work import Work
from fsw.model.parameters import Parameters
from fsw.model.state import State, coast_to
from fsw.safety.cut_short import CutShort
from fsw.safety.parting import stay_apart

MOST_HALVINGS: Final = 400
_STEP_RADIANS: Final = 0.25
_MOST_STEPS: Final = 60_000
# A parabola is no guide to a curve that is longer than this share of the orbit's radius.
_LONGEST_CURVE: Final = 0.6
# The error that may be left in a range near the keep-out, as a share of its radius.
_TOLERANCE: Final = 0.0025
_NEWTON_STEPS: Final = 3
_TIME_TOLERANCE: Final = 1e-4  # s
# A true apsis lies within this many times J2 R^2 / r of the osculating one.
_OBLATE_SWING: Final = 4.5
_STEPS_BETWEEN_BOUNDS: Final = 6
_WORK_PER_STEP: Final = 7
_WORK_PER_BOUND: Final = 20


class _Span:
    """The chasers whose shares lie between `low` and `high`, at one instant.

    `states` are those at both ends and in the middle. The curve's nearest point to the target is
    that of the `share`; it is at `distance`, give or take `error`.
    """

    def __init__(self, low: float, high: float, states: tuple[State, State, State]) -> None:
        self.low: Final = low
        self.high: Final = high
        self.states: Final = states
        first, middle, last = states
        self.time: Final = middle.time
        centre = middle.relative_r()
        along, bend = _parabola(first.r, middle.r, last.r)
        u = _nearest_on(centre, along, bend)
        r = add_scaled(add_scaled(centre, along, u), bend, u * u)
        v_along, v_bend = _parabola(first.v, middle.v, last.v)
        v = add_scaled(add_scaled(middle.relative_v(), v_along, u), v_bend, u * u)
        self.share: Final = low + 0.5 * (u + 1.0) * (high - low)
        self.distance: Final = norm(r)
        self.speed: Final = norm(v)
        self.top_speed: Final = norm(middle.relative_v()) + norm(v_along) + norm(v_bend)
        self.opening: Final = dot(r, v)
        length, radius = norm(along) + norm(bend), norm(middle.r)
        self.is_too_long: Final = length > _LONGEST_CURVE * radius
        # Four times the error on a circle. It vanishes at the three chasers that are flown.
        most = 0.5 * length * max(norm(bend), 0.5 * length * length / radius) / radius
        between = 3.0 * (abs(u) * (1.0 - u * u) + self.distance / max(length, 1e-9))
        self.error: Final = self.distance if self.is_too_long else most * min(between, 1.0)

    def at(self, body: Body, time: float) -> "_Span":
        """The same chasers, one integration step later."""
        first, middle, last = self.states
        h = time - self.time
        target_r, target_v = step(body, middle.target_r, middle.target_v, h, (0.0, 0.0, 0.0), 0.0)
        states = (
            _stepped(body, first, time, target_r, target_v),
            _stepped(body, middle, time, target_r, target_v),
            _stepped(body, last, time, target_r, target_v),
        )
        return _Span(self.low, self.high, states)

    def stride(self, body: Body) -> float:
        first, middle, last = self.states
        chasers = min(radian_time(body, first.r, first.v), radian_time(body, last.r, last.v))
        return _STEP_RADIANS * min(chasers, radian_time(body, middle.target_r, middle.target_v))


def _stepped(body: Body, state: State, time: float, target_r: Vec, target_v: Vec) -> State:
    r, v = step(body, state.r, state.v, time - state.time, (0.0, 0.0, 0.0), 0.0)
    return State(time, target_r, target_v, r, v, state.mass)


def _parabola(first: Vec, middle: Vec, last: Vec) -> tuple[Vec, Vec]:
    """The terms in u and in u squared of the curve through three points at u = -1, 0 and 1."""
    ahead, behind = sub(last, middle), sub(first, middle)
    return combine(ahead, 0.5, behind, -0.5), combine(ahead, 0.5, behind, 0.5)


def _nearest_on(centre: Vec, along: Vec, bend: Vec) -> float:
    u = 0.0
    for _ in range(_NEWTON_STEPS):
        r = add_scaled(add_scaled(centre, along, u), bend, u * u)
        tangent = add_scaled(along, bend, 2.0 * u)
        square = dot(tangent, tangent)
        if not square > 0.0:
            break
        curving = max(square + 2.0 * dot(r, bend), 0.5 * square)
        u = min(max(u - dot(r, tangent) / curving, -1.0), 1.0)
    return u


def _apsides(body: Body, r: Vec, v: Vec) -> tuple[float, float]:
    """Bounds on how near to the body a coast ever comes, and how far from it."""
    low, inverse_a = periapsis(body.mu, r, v), 2.0 / norm(r) - dot(v, v) / body.mu
    swing = _OBLATE_SWING * body.j2 * body.radius * body.radius / max(low, 1.0)
    if inverse_a <= 0.0:
        return low - swing, math.inf
    high = 2.0 / inverse_a - low
    stretch = high / max(low, 1.0)
    return low - swing, high + swing * stretch * stretch


class Fan:
    """The drifts from a burn that is cut short, each for so many seconds after its planned end.

    clearance    the least distance outside the keep-out; it is exact only near or under zero
    least_range  the range there, which the `share` of the burn reaches at `time`
    lowest       the least distance from the body's centre, if `watches_floor` and under the floor

    Once its `halvings` are used up, what it cannot resolve counts against the clearance.
    """

    def __init__(
        self,
        parameters: Parameters,
        cut: CutShort,
        seconds: float,
        halvings: int = MOST_HALVINGS,
        watches_floor: bool = False,
    ) -> None:
        self._body: Final = parameters.body
        self._limits: Final = parameters.limits
        self._cut: Final = cut
        self._end: Final = cut.burn.end + seconds
        self._halvings = halvings
        self._floor: Final = self._body.radius + self._limits.min_altitude if watches_floor else 0.0
        self._spans: Final[list[_Span]] = []
        self.clearance = math.inf
        self.least_range = math.inf
        self.share = 0.0
        self.time = cut.burn.end
        self.lowest = math.inf

    def fly(self, least: float = -math.inf) -> Work[None]:
        """Follow the drifts to their end, or until the clearance is under `least`."""
        cut = self._cut
        for low, high in cut.spans():
            first = yield from cut.left_by(low)
            middle = yield from cut.left_by(0.5 * (low + high))
            last = yield from cut.left_by(high)
            self._spans.append(_Span(low, high, (first, middle, last)))
            yield _WORK_PER_STEP
        while self._spans and self.clearance >= least:
            yield from self._follow(self._spans.pop(), least)

    def _follow(self, span: _Span, least: float) -> Work[None]:
        body, is_above = self._body, False
        self._note(span)
        for steps in range(_MOST_STEPS):
            if span.time >= self._end or self.clearance < least or self._has_crashed(span):
                return
            if steps % _STEPS_BETWEEN_BOUNDS == 0:
                yield _WORK_PER_BOUND
                is_above = is_above or self._stays_above_the_floor(span)
                if is_above and self._stays_apart(span):
                    return
            after = span.at(body, min(span.time + span.stride(body), self._end))
            yield _WORK_PER_STEP
            nearest = after
            if self._may_pass_near(span, after):
                nearest = yield from self._closest_between(span, after)
            if self._halvings > 0 and (self._is_vague(after) or self._is_vague(nearest)):
                yield from self._halve(span)
                return
            self._note(nearest)
            self._note(after)
            if not is_above:
                self._note_height(span, after)
            span = after
        self.clearance, self.least_range = -self._limits.keep_out, 0.0  # nothing is shown

    def _gap(self, span: _Span) -> float:
        return span.distance - span.error - self._limits.keep_out_at(span.speed)

    def _may_pass_near(self, before: _Span, after: _Span) -> bool:
        if not before.opening < 0.0 <= after.opening:
            return False
        reach = (after.time - before.time) * max(before.top_speed, after.top_speed)
        return min(self._gap(before), self._gap(after)) - reach < min(self.clearance, 0.0)

    def _closest_between(self, before: _Span, after: _Span) -> Work[_Span]:
        bracket = Bracket(before.time, before.opening, after.time, after.opening, _TIME_TOLERANCE)
        while bracket.open():
            bracket.narrow(before.at(self._body, bracket.trial).opening)
            yield _WORK_PER_STEP
        return before.at(self._body, bracket.root())

    def _is_vague(self, span: _Span) -> bool:
        is_coarse = span.error > _TOLERANCE * self._limits.keep_out_at(span.speed)
        return span.is_too_long or (is_coarse and self._gap(span) < min(self.clearance, 0.0))

    def _halve(self, span: _Span) -> Work[None]:
        self._halvings -= 1
        share = 0.5 * (span.low + span.high)
        first, middle, last = span.states
        for low, high, left, right in (
            (span.low, share, first, middle),
            (share, span.high, middle, last),
        ):
            start = yield from self._cut.left_by(0.5 * (low + high))
            own = yield from coast_to(self._body, start, span.time)
            # The three share one target, so that the errors of its integration cancel.
            r = add(middle.target_r, own.relative_r())
            v = add(middle.target_v, own.relative_v())
            between = State(span.time, middle.target_r, middle.target_v, r, v, own.mass)
            self._spans.append(_Span(low, high, (left, between, right)))
            yield _WORK_PER_STEP

    def _note(self, span: _Span) -> None:
        if self._gap(span) < self.clearance:
            self.clearance, self.share, self.time = self._gap(span), span.share, span.time
            self.least_range = max(span.distance - span.error, 0.0)

    def _note_height(self, before: _Span, after: _Span) -> None:
        for old, new in zip(list(before.states), list(after.states), strict=True):
            lowest = least_radius(self._body.mu, old.r, old.v, new.r, new.v)
            if lowest < self._floor:
                self.lowest = min(self.lowest, lowest)

    def _has_crashed(self, span: _Span) -> bool:
        return all(norm(state.r) < self._body.radius for state in span.states)

    def _stays_above_the_floor(self, span: _Span) -> bool:
        return self._floor == 0.0 or all(
            _apsides(self._body, state.r, state.v)[0] >= self._floor for state in span.states
        )

    def _stays_apart(self, span: _Span) -> bool:
        """Whether all three are on one side of the target for good, and so those between them."""
        body, middle = self._body, span.states[1]
        target_low, target_high = _apsides(body, middle.target_r, middle.target_v)
        widest = self._limits.keep_out_at(span.top_speed + 2.0 * norm(middle.target_v))
        apsides = [_apsides(body, state.r, state.v) for state in span.states]
        if all(high + widest < target_low for _, high in apsides):
            return True
        if all(low - widest > target_high for low, _ in apsides):
            return True
        ahead = [dot(state.relative_r(), state.target_v) > 0.0 for state in span.states]
        metres = self._limits.keep_out_at(span.top_speed)
        return (all(ahead) or not any(ahead)) and all(
            stay_apart(body, state, self._end, metres, 0.0, 0.0) for state in span.states
        )
