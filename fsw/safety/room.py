"""How much room the chaser has, and whether a propagated estimate is still good enough for it."""

from typing import Final

from fsw.astro.vector import norm
from fsw.model.corridor import Corridor
from fsw.model.estimate import Estimate
from fsw.model.parameters import Parameters
from fsw.model.state import State
from fsw.model.uncertainty import SIGMAS

# An escape needs about this long, in seconds, and the rest of the room.
_TIME_TO_ESCAPE: Final = 60.0
_MOST_OF_THE_ROOM: Final = 1.0 / 3.0


def room_left(parameters: Parameters, state: State, corridor: Corridor | None) -> float:
    """The metres to the keep-out, or in a corridor to the cone's wall if that is more."""
    room = state.range() - parameters.limits.keep_out_at(norm(state.relative_v()))
    return room if corridor is None else max(room, corridor.depth(state.vvlh()[0]))


def too_uncertain(parameters: Parameters, estimate: Estimate, corridor: Corridor | None) -> str:
    """Why the chaser may not fly on without its measurements. Empty if it may."""
    state = estimate.state
    headroom = norm(state.r) - parameters.body.radius - parameters.limits.min_altitude
    room = min(room_left(parameters, state, corridor), headroom)
    doubt = SIGMAS * estimate.uncertainty.position_after(_TIME_TO_ESCAPE)
    if doubt <= _MOST_OF_THE_ROOM * room:
        return ""
    cause = "has lost a sensor"
    if estimate.stale:
        cause = f"has had no measurement that it can use for {estimate.age:.0f} s"
    return (
        f"navigation {cause}, and may soon be {doubt:.2f} m out where there is {room:.2f} m of room"
    )
