"""What passes and Sun-relative elements share."""

import math

from fsw.astro.frames import vvlh_axes
from fsw.astro.matrix import apply
from fsw.astro.sun import sun_position
from fsw.astro.vector import Vec, angle_between, sub, unit
from fsw.astro.work import Work
from fsw.guidance.planning.draft import Draft
from fsw.guidance.planning.plan import UNGUIDED
from fsw.guidance.steps.rpo.legs import leg
from fsw.model.state import State, coast_to


def fly_pass(draft: Draft, at_pass: State, lead: float) -> Work[None]:
    """Join the free path through `at_pass`, `lead` seconds early, and follow it as long after."""
    entry = yield from coast_to(draft.body, at_pass, at_pass.time - lead)
    r, v = entry.vvlh()
    yield from leg(draft, r, entry.time - draft.state.time)
    draft.match(v)
    yield from draft.coast(lead)
    draft.arrive(at_pass.vvlh()[0])
    yield from draft.coast(lead, UNGUIDED)
    draft.notes["pass_s"] = at_pass.time


def sun_direction(draft: Draft, state: State) -> Vec:
    """Return the unit vector from the target to the Sun, in the target's VVLH axes."""
    toward = unit(sub(sun_position(draft.parameters.epoch + state.time), state.target_r))
    return apply(vvlh_axes(state.target_r, state.target_v), toward)


def sun_angle_deg(draft: Draft, state: State) -> float:
    """Return the angle at the target between the Sun and the chaser."""
    return math.degrees(angle_between(sun_direction(draft, state), state.vvlh()[0]))
