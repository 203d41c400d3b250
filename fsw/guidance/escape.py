"""The burn that takes a coasting chaser clear of the keep-out."""

from typing import Final

from fsw.astro.frames import vvlh_axes
from fsw.astro.vector import Vec, add, add_scaled, dot, norm, perpendicular, scale, unit
from fsw.astro.work import Work
from fsw.guidance.course import Arc, Course
from fsw.guidance.mission import Mission
from fsw.guidance.safety import Judgement, judge
from fsw.guidance.state import State, orbit_period
from fsw.guidance.uncertainty import Uncertainty
from fsw.guidance.vehicle import Burn, Vehicle

_MAX_SIZES: Final = 24
_GROWTH: Final = 1.5
_SPARE: Final = 0.1
_LOOK_AGAIN: Final = 10.0


def drift_course(
    mission: Mission, state: State, uncertainty: Uncertainty, burn: Burn | None
) -> Course:
    """One orbit without guidance, after the burn if one is given."""
    end = state.time + orbit_period(mission.body, state)
    return Course(state, uncertainty, [Arc(burn, end, _LOOK_AGAIN)], False)


def _directions(state: State, nearest: State) -> list[Vec]:
    """Sideways from the approach first, then back, then along the orbit's own axes."""
    along = unit(nearest.relative_v())
    aside = unit(add_scaled(nearest.relative_r(), along, -dot(nearest.relative_r(), along)))
    if norm(aside) == 0.0 or abs(dot(aside, along)) > 0.1:
        aside = perpendicular(along)
    away = unit(state.relative_r())
    forward, _, down = vvlh_axes(state.target_r, state.target_v)
    directions = [aside, unit(add(aside, away)), away]
    return [*directions, forward, scale(forward, -1.0), down, scale(down, -1.0)]


def plan_escape(
    mission: Mission,
    vehicle: Vehicle,
    state: State,
    uncertainty: Uncertainty,
    ignition: float,
    coasting: Judgement,
) -> Work[Burn | None]:
    """The smallest trial burn that clears with room to spare, else the one that does best."""
    nearest = coasting.nearest
    if nearest is None:
        return None
    spare = _SPARE * mission.limits.keep_out_at(norm(nearest.relative_v()))
    lever = min(max(nearest.time - ignition, 1.0), orbit_period(mission.body, state) / 6.0)
    delta_v = (spare - coasting.clearance) / lever
    best: Burn | None = None
    best_clearance = coasting.clearance
    endurance = vehicle.endurance(state.mass)
    for _ in range(_MAX_SIZES):
        duration = min(max(vehicle.burn_time(state.mass, delta_v), vehicle.min_pulse), endurance)
        if duration <= 0.0:
            break
        for direction in _directions(state, nearest):
            burn = vehicle.timed_burn(ignition, duration, direction, state.mass)
            trial = yield from judge(mission, drift_course(mission, state, uncertainty, burn))
            if trial.clearance >= spare:
                return burn
            if trial.clearance > best_clearance + 0.01 * spare:
                best, best_clearance = burn, trial.clearance
        if duration == endurance or best_clearance >= 0.0:
            break
        delta_v *= _GROWTH
    return best
