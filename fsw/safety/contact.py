"""The gate's rule for a docking: the one way to touch the target is slowly, and at its port."""

import math
from typing import Final

from fsw.astro.vector import norm, sub
from fsw.astro.work import Work
from fsw.model.corridor import Corridor
from fsw.model.docking import FASTEST_CONTACT, WIDEST_CONTACT, Berth
from fsw.model.estimate import Estimate
from fsw.model.parameters import Parameters
from fsw.model.state import fly_burn
from fsw.model.uncertainty import SIGMAS
from fsw.model.vehicle import Burn
from fsw.safety.rules import fuel_shortfall

# The gate does not know how the target is turned, and allows it this many radians.
_ROCKING: Final = 0.05


def judge_closing(
    parameters: Parameters, berth: Berth, corridor: Corridor, estimate: Estimate, burn: Burn
) -> Work[str]:
    """The objection to one of a docking's burns, by where it leaves the chaser. Empty if none."""
    if shortfall := fuel_shortfall(parameters.vehicle, estimate.state, burn):
        return f"fuel: at t = {burn.start:.1f} s {shortfall}"
    after = yield from fly_burn(parameters.body, estimate.state, burn)
    (r, v), when = after.vvlh(), f"at t = {after.time:.1f} s"
    gap, limit = berth.gap_at(r), min(corridor.speed, FASTEST_CONTACT)
    if not norm(v) < limit:
        return f"closing speed: {when} the speed is {norm(v):.3f} m/s, and the limit is {limit:g}"
    margin = SIGMAS * estimate.uncertainty.position
    if not corridor.depth(r) >= margin:
        return (
            f"corridor: {when} the chaser is {margin - corridor.depth(r):.2f} m outside the cone, "
            f"with a {margin:.2f} m margin for errors"
        )
    docked = berth.station(0.0)
    aside, width = norm(berth.port.across(sub(r, docked))), WIDEST_CONTACT + _ROCKING * norm(docked)
    if aside > width + max(gap, 0.0) * math.tan(corridor.half_angle):
        return f"contact: {when} the chaser is {aside:.2f} m off the port's axis"
    if gap < -width:
        return f"contact: {when} the chaser is {-gap:.2f} m past the port, and has not touched it"
    return ""
