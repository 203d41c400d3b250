"""Both craft at one instant, and how the flight model carries them forward."""

import math
from typing import Final

from fsw.astro import matrix as mat
from fsw.astro.bodies import Body
from fsw.astro.frames import from_vvlh, to_vvlh
from fsw.astro.integrator import STEP_RADIANS, step, step_length
from fsw.astro.propagation import Coast, period, propagate, propagate_deviations
from fsw.astro.roots import Bracket
from fsw.astro.vector import ZERO, Vec, add, dot, norm, sub
from fsw.astro.work import Work
from fsw.model.vehicle import Burn

# A count of steps errs on the high side, since steps are shorter near periapsis.
_STEP_PADDING: Final = 1.3
_SPARE_STEPS: Final = 8.0


class State:
    """Inertial states of the target and of the chaser (r, v), `time` seconds after the epoch."""

    def __init__(
        self, time: float, target_r: Vec, target_v: Vec, r: Vec, v: Vec, mass: float
    ) -> None:
        self.time: Final = time
        self.target_r: Final = target_r
        self.target_v: Final = target_v
        self.r: Final = r
        self.v: Final = v
        self.mass: Final = mass

    def relative_r(self) -> Vec:
        return sub(self.r, self.target_r)

    def relative_v(self) -> Vec:
        return sub(self.v, self.target_v)

    def range(self) -> float:
        return norm(self.relative_r())

    def vvlh(self) -> tuple[Vec, Vec]:
        """The chaser's position and velocity in the target's rotating axes."""
        return to_vvlh(self.target_r, self.target_v, self.relative_r(), self.relative_v())

    def moved_to(self, r_vvlh: Vec, v_vvlh: Vec) -> "State":
        """The same instant, with the chaser elsewhere."""
        r, v = from_vvlh(self.target_r, self.target_v, r_vvlh, v_vvlh)
        r, v = add(self.target_r, r), add(self.target_v, v)
        return State(self.time, self.target_r, self.target_v, r, v, self.mass)

    def offset_from(self, point_vvlh: Vec) -> tuple[Vec, Vec]:
        """The chaser's inertial offset from a point that rides with the target's axes."""
        point_r, point_v = from_vvlh(self.target_r, self.target_v, point_vvlh, ZERO)
        return sub(self.relative_r(), point_r), sub(self.relative_v(), point_v)

    def opening(self, point_vvlh: Vec) -> float:
        """Positive while the chaser recedes from the point."""
        r, v = self.offset_from(point_vvlh)
        return dot(r, v)

    def after_impulse(self, dv: Vec, spent: float) -> "State":
        v, mass = add(self.v, dv), self.mass * (1.0 - spent)
        return State(self.time, self.target_r, self.target_v, self.r, v, mass)


def orbit_period(body: Body, state: State) -> float:
    return period(body.mu, state.target_r, state.target_v)


def steps_until(body: Body, state: State, time: float) -> float:
    """About how many integration steps a path from the state takes."""
    chaser, target = period(body.mu, state.r, state.v), orbit_period(body, state)
    padded_angle = _STEP_PADDING * math.tau * (time - state.time)
    return _SPARE_STEPS + padded_angle / (STEP_RADIANS * min(chaser, target))


def next_time(body: Body, state: State, limit: float, burn: Burn | None) -> float:
    """Where one step from `state` toward `limit` ends."""
    h = min(step_length(body, state.r, state.v), step_length(body, state.target_r, state.target_v))
    if burn is not None and burn.spent > 0.0:
        h = min(h, STEP_RADIANS / burn.depletion(state.time))
    if abs(limit - state.time) <= h:
        return limit
    return state.time + math.copysign(h, limit - state.time)


def step_to(body: Body, state: State, time: float, burn: Burn | None) -> State:
    """One integration step, wholly within `burn` if one is given."""
    h = time - state.time
    thrust, depletion = (0.0, 0.0, 0.0), 0.0
    if burn is not None:
        thrust, depletion = burn.acceleration(state.time), burn.depletion(state.time)
    target_r, target_v = step(body, state.target_r, state.target_v, h, (0.0, 0.0, 0.0), 0.0)
    r, v = step(body, state.r, state.v, h, thrust, depletion)
    return State(time, target_r, target_v, r, v, state.mass * (1.0 - depletion * h))


def closest_within(body: Body, before: State, after: State, point: Vec, burn: Burn | None) -> State:
    """The closest approach to a VVLH point, within a step that closes and then opens."""
    bracket = Bracket(before.time, before.opening(point), after.time, after.opening(point), 1e-7)
    while bracket.open():
        bracket.narrow(step_to(body, before, bracket.trial, burn).opening(point))
    return step_to(body, before, bracket.root(), burn)


def coast_to(body: Body, state: State, time: float) -> Work[State]:
    """Both craft after coasting to a time, which may be an earlier one."""
    if time == state.time:
        return state
    target = yield from propagate(body, state.target_r, state.target_v, time - state.time)
    chaser = yield from propagate(body, state.r, state.v, time - state.time)
    return State(time, target.r, target.v, chaser.r, chaser.v, state.mass)


def fly_burn(body: Body, state: State, burn: Burn) -> Work[State]:
    """The state at the burn's end."""
    state = yield from coast_to(body, state, burn.start)
    if burn.duration == 0.0:
        return state.after_impulse(burn.dv, burn.spent)
    while state.time < burn.end:
        state = step_to(body, state, next_time(body, state, burn.end, burn), burn)
        yield 3
    return state


def impulse_response(body: Body, state: State, time: float, lead: float = 0.0) -> Work[Coast]:
    """The chaser's coast to `time`, with its response to an impulse `lead` seconds before now."""
    dr, dv = mat.diagonal(lead), mat.diagonal(1.0)
    return propagate_deviations(body, state.r, state.v, time - state.time, dr, dv)
