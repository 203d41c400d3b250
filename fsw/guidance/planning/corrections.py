"""Flying a leg in closed loop: when to correct it, and whether a correction is worth it."""

import math
from typing import Final

from fsw.astro import matrix as mat
from fsw.astro.frames import vvlh_axes
from fsw.astro.gravity import radian_time
from fsw.astro.vector import norm
from fsw.guidance.planning.plan import ARRIVING, Leg
from fsw.model.parameters import Parameters
from fsw.model.state import State
from fsw.model.uncertainty import Uncertainty
from fsw.model.vehicle import Burn
from fsw.safety.path import TRIM_RATIO, Gaps, even_gaps

# How often the monitor looks at a path that nothing corrects.
WATCH_SECONDS: Final = 10.0
# How long navigation takes to see what a burn did.
_SETTLE_SECONDS: Final = 30.0
# A long leg is trimmed once more, when the filter knows the velocity well.
_SECOND_TRIM_DELAY: Final = TRIM_RATIO * _SETTLE_SECONDS
# The trims of a steered leg all fall in this share of it.
_TRIMMING_SHARE: Final = 0.25
# A plan uses this share of a corridor's speed limit; errors and delays may take the rest.
PLANNED_SPEED_SHARE: Final = 0.7
_LAST_CALL_SECONDS: Final = 20.0
_WAYPOINT_TOLERANCE: Final = 0.002  # of the range
_ARRIVAL_TOLERANCE: Final = 0.01  # metres
_DEADBAND_SIGMAS: Final = 2.5
# A whole covariance is largely of biases, which do not change from one correction to the next.
_DIRECTED_SIGMAS: Final = 1.5


def burn_seconds(parameters: Parameters, leg: Leg) -> float:
    return leg.before.mass * leg.burn.spent / parameters.vehicle.firing(leg.burn).mass_flow


def correction_times(parameters: Parameters, leg: Leg, following: Leg | None) -> list[float]:
    """The times at which a leg is corrected.

    The first is a trim, once navigation has seen what the burn did. A long leg is trimmed again as
    navigation improves. A steered leg is then corrected each time that the rest of it has halved.
    """
    if leg.is_coast():
        return []
    length, end = leg.duration(), leg.end.time
    trim = leg.start.time + 1.2 * burn_seconds(parameters, leg) + min(_SETTLE_SECONDS, 0.2 * length)
    last_call = _LAST_CALL_SECONDS + (burn_seconds(parameters, following) if following else 0.0)
    if leg.burn.engine and parameters.errors.sensors:  # they are blind until it has turned back
        trim += parameters.vehicle.slew
    if following is not None and following.burn.engine:
        last_call += parameters.vehicle.slew
    times = [trim] if trim < end - last_call else []
    delay = _SECOND_TRIM_DELAY
    if not leg.is_steered():
        radian = radian_time(parameters.body, leg.end.r, leg.end.v)
        while trim + 2.0 * delay < end and (delay == _SECOND_TRIM_DELAY or delay < 0.5 * radian):
            times.append(trim + delay)
            delay *= TRIM_RATIO
        return times
    while trim + delay < leg.start.time + _TRIMMING_SHARE * length:
        times.append(trim + delay)
        delay *= TRIM_RATIO
    if leg.mode != ARRIVING:
        radian = radian_time(parameters.body, leg.end.r, leg.end.v)
        last_call = max(last_call, min(0.3 * length, 0.3 * radian))
    to_go = 0.5 * length
    while to_go >= last_call:
        if end - to_go > trim + _SETTLE_SECONDS:
            times.append(end - to_go)
        to_go *= 0.5
    return times


def _gaps_between(parameters: Parameters, leg: Leg, times: list[float]) -> Gaps:
    """How long errors can grow on a leg that is corrected at these times."""
    if not leg.is_steered():
        return Gaps(
            times[0] - leg.start.time if times else WATCH_SECONDS, WATCH_SECONDS, WATCH_SECONDS
        )
    if not times:
        return even_gaps(leg.duration())
    first, last = times[0] - leg.start.time, leg.end.time - times[-1]
    trims = [time for time in times if time < leg.start.time + _TRIMMING_SHARE * leg.duration()]
    settling = trims[-1] - leg.start.time - burn_seconds(parameters, leg) if trims else 0.0
    return Gaps(first, max(first, last, 0.5 * leg.duration()), last, settling, times)


def leg_gaps(parameters: Parameters, leg: Leg, following: Leg | None) -> Gaps:
    return _gaps_between(parameters, leg, correction_times(parameters, leg, following))


def is_worth_firing(
    parameters: Parameters, leg: Leg, state: State, known: Uncertainty, burn: Burn
) -> bool:
    """Whether a correction stands out from the navigation noise, and from what the leg needs.

    With a covariance it is judged by direction, so that a poor range hides no error across it.
    """
    lever = radian_time(parameters.body, state.r, state.v)
    tolerated = 0.0
    if leg.is_steered():
        to_go = leg.end.time - burn.centre()
        allowed = (
            _ARRIVAL_TOLERANCE if leg.mode == ARRIVING else _WAYPOINT_TOLERANCE * leg.end.range()
        )
        tolerated, lever = allowed / (to_go if to_go < lever else 3.0 * to_go), min(lever, to_go)
    covariance = known.covariance
    if covariance is not None:
        dv = mat.apply(vvlh_axes(state.target_r, state.target_v), burn.dv)
        doubt = mat.add_scaled(covariance.vv, covariance.rr, 1.0 / (lever * lever))
        squared_sigmas = mat.quadratic(mat.inverse(doubt), dv)
        return norm(dv) > tolerated and squared_sigmas > _DIRECTED_SIGMAS * _DIRECTED_SIGMAS
    noise = math.hypot(known.velocity, known.position / lever)
    return norm(burn.dv) > max(_DEADBAND_SIGMAS * noise, tolerated)
