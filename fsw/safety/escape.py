"""The burn that takes a coasting chaser clear of the keep-out."""

from typing import Final

from fsw.astro.frames import vvlh_axes
from fsw.astro.vector import Vec, add, add_scaled, dot, norm, perpendicular, scale, unit
from fsw.astro.work import Work
from fsw.model.parameters import Parameters
from fsw.model.state import State, orbit_period
from fsw.model.vehicle import Burn, Vehicle
from fsw.safety.free_drift import FreeDrift, drift

_MAX_SIZES: Final = 16
_GROWTH: Final = 1.6
_SPARE: Final = 0.15


def drift_one_orbit(
    parameters: Parameters, state: State, burn: Burn | None, must_leave: bool
) -> Work[FreeDrift]:
    scan = yield from drift(parameters, state, burn, orbit_period(parameters.body, state), True)
    if must_leave:
        scan.must_end_outside()
    return scan


def escape_directions(state: State, nearest: State) -> list[Vec]:
    """The inertial directions to try: sideways from the approach, back, and the orbit's axes."""
    along = unit(nearest.relative_v())
    aside = unit(add_scaled(nearest.relative_r(), along, -dot(nearest.relative_r(), along)))
    if norm(aside) == 0.0 or abs(dot(aside, along)) > 0.1:
        aside = perpendicular(unit(state.relative_r()))
    away = unit(state.relative_r())
    forward, _, down = vvlh_axes(state.target_r, state.target_v)
    directions = [aside, unit(add(aside, away)), away]
    return [*directions, forward, scale(forward, -1.0), down, scale(down, -1.0)]


def plan_escape(
    parameters: Parameters,
    vehicle: Vehicle,
    state: State,
    ignition: float,
    coasting: FreeDrift,
    must_leave: bool,
) -> Work[Burn | None]:
    """The smallest trial burn that clears with room to spare, else the one that does best."""
    nearest = coasting.nearest
    radius = parameters.limits.keep_out_at(norm(nearest.relative_v()))
    spare = min(_SPARE * radius, 0.5 * FreeDrift(parameters, state, True).clearance)
    lever = min(max(nearest.time - ignition, 1.0), orbit_period(parameters.body, state) / 6.0)
    delta_v = (spare - coasting.clearance) / lever
    best: Burn | None = None
    best_clearance = coasting.clearance
    endurance = vehicle.endurance(state.mass)
    for _ in range(_MAX_SIZES):
        duration = min(max(vehicle.burn_time(state.mass, delta_v), vehicle.min_pulse), endurance)
        if duration <= 0.0:
            break
        improved = False
        for direction in escape_directions(state, nearest):
            burn = vehicle.timed_burn(ignition, duration, direction, state.mass)
            trial = yield from drift_one_orbit(parameters, state, burn, must_leave)
            if trial.clearance >= spare:
                return burn
            if trial.clearance > best_clearance + 1e-3 * radius:
                best, best_clearance, improved = burn, trial.clearance, True
        # Thrust that comes after the closest approach cannot help it.
        if duration == endurance or (not improved and ignition + duration > nearest.time):
            break
        delta_v *= _GROWTH
    return best


def judge_escape(parameters: Parameters, state: State, burn: Burn | None) -> Work[str]:
    """The objection to an escape burn. One that cannot clear passes if it is better than none."""
    burning = yield from drift_one_orbit(parameters, state, burn, False)
    if burning.clearance >= 0.0:
        return ""
    coasting = yield from drift_one_orbit(parameters, state, None, False)
    return "" if burning.clearance > coasting.clearance else "keep-out: the burn would not help"
