"""The rule of passive safety: if a burn and all later ones are missed, the drift stays clear."""

import math

from fsw.astro.gravity import radian_time
from fsw.astro.vector import scale, unit
from fsw.astro.work import Work
from fsw.model.parameters import Parameters
from fsw.model.state import State
from fsw.model.uncertainty import SIGMAS
from fsw.safety.free_drift import FreeDrift, drift
from fsw.safety.path import NOMINAL, UNDER_WAY, Path


def missed_burn_breach(missed: FreeDrift) -> str:
    return (
        f"a missed burn would leave the chaser drifting {-missed.clearance:.1f} m inside "
        f"the keep-out at t = {missed.nearest.time:.1f} s"
    )


def missed_burn(
    parameters: Parameters, path: Path, state: State, is_first: bool
) -> Work[FreeDrift | None]:
    """The drift into the keep-out if the path's burn at this state is missed, or None.

    Over hours a millimetre a second is hundreds of metres. So that a verdict does not turn on
    noise, a drift counts only if the errors of the path's start cannot explain it.
    """
    if is_first and path.basis == UNDER_WAY:
        return None  # the chaser is there already: to refuse the burn would be to miss it
    seconds = parameters.limits.passive_time
    missed = yield from drift(parameters, state, None, seconds, False)
    if missed.clearance >= 0.0:
        return None
    doubt = _doubt(parameters, path, is_first)
    if doubt > 0.0:
        for size in (doubt, -doubt):
            other = state.after_impulse(scale(unit(state.v), size), 0.0)
            if (yield from drift(parameters, other, None, seconds, False)).clearance >= 0.0:
                return None
    return missed


def _doubt(parameters: Parameters, path: Path, is_first: bool) -> float:
    """The along-track burn that changes the drift as much as three sigma of the start's errors.

    The first burn takes out the error of velocity.
    """
    if path.basis == NOMINAL:
        return 0.0
    start = path.start
    radian = radian_time(parameters.body, start.r, start.v)
    from_height = 2.0 * parameters.errors.position_at(start.range()) / radian
    return SIGMAS * math.hypot(from_height, path.uncertainty.velocity if is_first else 0.0)
