"""The rule of passive safety: if a burn is missed or cut short, the drift after it stays clear."""

import math

from fsw.astro.gravity import radian_time
from fsw.astro.vector import scale, unit
from fsw.astro.work import Work
from fsw.model.parameters import Parameters
from fsw.model.state import State
from fsw.model.uncertainty import SIGMAS
from fsw.model.vehicle import Burn
from fsw.safety.cut_short import CutShort
from fsw.safety.fan import Fan
from fsw.safety.free_drift import FreeDrift, drift
from fsw.safety.path import NOMINAL, UNDER_WAY, Path


def missed_burn_breach(missed: FreeDrift) -> str:
    return _breach("a missed burn", missed.clearance, missed.nearest.time)


def cut_short_breach(fan: Fan) -> str:
    if fan.share == 1.0:
        return _breach("the whole burn, with no other after it,", fan.clearance, fan.time)
    return _breach(f"a burn cut short at {100.0 * fan.share:.3g}%", fan.clearance, fan.time)


def _breach(cause: str, clearance: float, time: float) -> str:
    return (
        f"{cause} would leave the chaser drifting {-clearance:.1f} m inside "
        f"the keep-out at t = {time:.1f} s"
    )


def passive_breach(
    parameters: Parameters, path: Path, state: State, burn: Burn, is_first: bool
) -> Work[str]:
    """How the path's burn at this state breaks the rule, in words. Empty if it does not.

    Over hours a millimetre a second is hundreds of metres. So that a verdict does not turn on
    noise, a drift counts only if the errors of the path's start cannot explain it.
    """
    seconds, doubt = parameters.limits.passive_time, _doubt(parameters, path, is_first)
    missed = yield from drift(parameters, state, None, seconds, False)
    if missed.clearance < 0.0 and is_first and path.basis == UNDER_WAY:
        return ""  # the chaser is there already: to refuse the burn would be to miss it
    if missed.clearance < 0.0:
        breach = missed_burn_breach(missed)
    else:
        fan = Fan(parameters, CutShort(parameters, state, burn), seconds)
        yield from fan.fly()
        if fan.clearance >= 0.0:
            return ""
        breach = cut_short_breach(fan)
    if doubt > 0.0:
        for size in (doubt, -doubt):
            other = state.after_impulse(scale(unit(state.v), size), 0.0)
            fan = Fan(parameters, CutShort(parameters, other, burn), seconds)
            yield from fan.fly(0.0)
            if fan.clearance >= 0.0:
                return ""
    return breach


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
