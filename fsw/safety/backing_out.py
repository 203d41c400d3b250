"""The way out of a corridor: brake, and back away along the cone."""

from typing import Final

from fsw.astro.frames import vvlh_axes
from fsw.astro.gravity import radian_time
from fsw.astro.matrix import apply_transposed
from fsw.astro.vector import Vec, add_scaled, dot, norm, scale, sub, unit
from fsw.astro.work import Work
from fsw.model.corridor import INSIDE_SPEED, Corridor
from fsw.model.parameters import Parameters
from fsw.model.state import State, coast_to, fly_burn
from fsw.model.vehicle import Burn, Vehicle

# It backs out to this many radii of the keep-out, which leaves room for the burn that follows.
_CLEAR_RADII: Final = 1.3
_SPEED: Final = 0.5 * INSIDE_SPEED
# A leg lasts this much of the orbit, within these seconds, or a few frames if they are longer.
_LEG_RADIANS: Final = 0.02
_LONGEST_LEG: Final = 60.0
_FEWEST_FRAMES: Final = 4.0
# In one leg the range grows by this share at most, and so much of the way to the axis is made good.
_MOST_GROWTH: Final = 0.25
_CENTRING: Final = 0.25
# Holding to the line against the orbit, and gaining speed, may each take this share of the thrust.
_THRUST_SHARE: Final = 0.3


def must_back_out(parameters: Parameters, corridor: Corridor, state: State) -> bool:
    """Whether the chaser is in the cone, and inside the keep-out or too near to turn aside."""
    r, v = state.vvlh()
    closing = max(0.0, -dot(unit(r), v))
    # Twice the braking distance, since the thrust may be what has failed.
    braking = closing * closing * state.mass / parameters.vehicle.thrust
    is_near = norm(r) - braking < _CLEAR_RADII * parameters.limits.keep_out
    return is_near and corridor.depth(r) > 0.0


def leg_time(parameters: Parameters, state: State, frame: float) -> float:
    radian = radian_time(parameters.body, state.target_r, state.target_v)
    return max(min(_LEG_RADIANS * radian, _LONGEST_LEG), _FEWEST_FRAMES * frame)


def backing_burn(
    parameters: Parameters, vehicle: Vehicle, corridor: Corridor, state: State, leg: float
) -> Work[Burn | None]:
    """The burn, from this state, for the next leg of the way out. None if it is too small."""
    push = _THRUST_SHARE * vehicle.thrust / state.mass
    radian = radian_time(parameters.body, state.target_r, state.target_v)
    r, v = state.vvlh()
    along, opening = dot(sub(r, corridor.apex), corridor.axis), dot(v, corridor.axis)
    against_coriolis = 0.5 * push * radian
    gained = max(opening, 0.0) + push * leg
    speed = min(_SPEED, against_coriolis, gained, _MOST_GROWTH * along / leg)
    to_axis = scale(sub(add_scaled(corridor.apex, corridor.axis, along), r), _CENTRING / leg)
    sideways = min(norm(to_axis), 0.5 * speed)
    wanted = add_scaled(scale(corridor.axis, speed), unit(to_axis), sideways)
    # The coast's mean velocity allows for what the orbit does during the leg.
    coasted = yield from coast_to(parameters.body, state, state.time + leg)
    dv: Vec = sub(wanted, scale(sub(coasted.vvlh()[0], r), 1.0 / leg))
    duration = min(vehicle.burn_time(state.mass, norm(dv)), leg, vehicle.endurance(state.mass))
    if duration <= 0.5 * vehicle.min_pulse or duration <= 0.0:
        return None
    direction = apply_transposed(vvlh_axes(state.target_r, state.target_v), unit(dv))
    return vehicle.timed_burn(state.time, max(duration, vehicle.min_pulse), direction, state.mass)


def judge_backing(
    parameters: Parameters, corridor: Corridor, state: State, burn: Burn | None, end: float
) -> Work[str]:
    """The objection to a leg of the way out. It passes if it ends well, or better than a coast."""
    body = parameters.body
    coasted = yield from coast_to(body, state, end)
    lit = state if burn is None else (yield from fly_burn(body, state, burn))
    r, v = (yield from coast_to(body, lit, end)).vvlh()
    coast_r, coast_v = coasted.vvlh()
    if not corridor.depth(r) >= min(0.0, corridor.depth(coast_r)):
        return "corridor: the burn would leave the cone"
    if not norm(r) >= min(state.range(), norm(coast_r)):
        return "corridor: the burn would close on the target"
    if not norm(v) < max(INSIDE_SPEED, norm(coast_v)):
        return "closing speed: the burn would break the corridor's limit"
    return ""
