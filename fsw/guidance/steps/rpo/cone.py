"""The primitives of motion in a corridor's cone: how long a leg may be, and the way back out."""

import math
from typing import Final

from fsw.astro.gravity import radian_time
from fsw.astro.vector import combine, dot, norm, scale, unit
from fsw.astro.work import Work
from fsw.guidance.planning.draft import MAX_LEGS, Draft
from fsw.guidance.steps.rpo.legs import leg
from fsw.model.corridor import INSIDE_SPEED, Corridor

# The share of the cone's depth that a leg may sag by; errors may take the rest.
_SAG_SHARE: Final = 0.15
_BACKING_SPEED: Final = 0.3 * INSIDE_SPEED
# Gaining speed, and holding the line against the orbit, may each take this share of the thrust.
_THRUST_SHARE: Final = 0.15
# In one leg the range grows by this share at most, and so much of the way to the axis is made good.
_MOST_GROWTH: Final = 0.25
_CENTRING: Final = 0.25
# It goes slowly enough for such a leg to last so many seconds, and so many frames.
_SHORTEST_LEG: Final = 30.0
_FEWEST_FRAMES: Final = 10.0


def corridor_leg_time(draft: Draft, corridor: Corridor, reach: float, speed: float) -> float:
    """The longest leg in which neither the sag nor the change of speed breaks the corridor."""
    state = draft.state
    n = 1.0 / radian_time(draft.body, state.target_r, state.target_v)
    pull = 3.0 * n * n * reach
    depth = min(corridor.depth(draft.position()), reach * math.sin(corridor.half_angle))
    by_sag = math.sqrt(8.0 * _SAG_SHARE * max(depth, 1e-3) / (2.0 * n * speed + pull))
    by_speed = 0.2 * min(corridor.closing_limit(reach), INSIDE_SPEED) / pull
    return min(by_sag, by_speed, 0.2 / n)


def back_out(draft: Draft, corridor: Corridor, reach: float) -> Work[None]:
    """Add legs out along the cone, until the range is at least `reach`. They end on the move."""
    for _ in range(MAX_LEGS + 1):  # the draft refuses the last
        state = draft.state
        here, velocity = state.vvlh()
        if norm(here) >= reach:
            return
        push = _THRUST_SHARE * draft.parameters.vehicle.thrust / state.mass
        radian = radian_time(draft.body, state.target_r, state.target_v)
        farthest = _MOST_GROWTH * norm(here)
        shortest = max(_SHORTEST_LEG, _FEWEST_FRAMES * draft.tempo.frame)
        speed = min(_BACKING_SPEED, 0.5 * push * radian, farthest / shortest)
        seconds = min(corridor_leg_time(draft, corridor, norm(here), speed), farthest / speed)
        speed = min(speed, max(0.0, dot(velocity, unit(here))) + push * seconds)
        way = speed * seconds
        centring = _CENTRING * way / farthest
        heading = unit(combine(unit(here), 1.0 - centring, corridor.axis, centring))
        yield from leg(draft, scale(heading, norm(here) + way), seconds)
