"""Short plans that take a chaser which has missed back to where its step should have brought it."""

import math
from typing import Final

from fsw.astro.gravity import radian_time
from fsw.astro.vector import Vec, distance, norm
from fsw.astro.work import Work
from fsw.guidance.planning.choices import Choices
from fsw.guidance.planning.draft import Draft
from fsw.guidance.planning.plan import Leg, Plan
from fsw.guidance.steps.rpo.legs import line
from fsw.guidance.steps.rpo.natural import join
from fsw.model.parameters import Parameters
from fsw.model.state import State, coast_to
from fsw.safety.free_drift import drift

_FEWEST_FRAMES: Final = 15.0
_SHORTEST: Final = 60.0  # s
_SPEED: Final = 0.1  # m/s
_CORRIDOR_SPEED_SHARE: Final = 0.5
# A far trim takes this much of the orbit, and so goes faster.
_MOST_RADIANS: Final = 1.5
# Each burn takes about this share of the trim.
_BURNING_SHARE: Final = 0.15
_LEG_RADIANS: Final = 0.1
_CLEARANCE_KEPT: Final = 0.5


def trim_time(parameters: Parameters, leg: Leg, start: State, miss: float, frame: float) -> float:
    """How long to take over removing a miss, at a speed that the thruster and a corridor allow."""
    gentle = min(miss / _SPEED, _MOST_RADIANS * radian_time(parameters.body, start.r, start.v))
    if leg.corridor is not None:
        gentle = miss / (_CORRIDOR_SPEED_SHARE * leg.corridor.closing_limit(leg.end.range()))
    push = _BURNING_SHARE * parameters.vehicle.thrust / start.mass
    return max(_SHORTEST, _FEWEST_FRAMES * frame, gentle, math.sqrt(miss / push))


def back_to_rest(
    parameters: Parameters, stop: Leg, start: State, point: Vec, frame: float
) -> Work[Plan]:
    """A straight way to the point at which the leg `stop` should have left the chaser."""
    draft, velocity = Draft(parameters, start, stop.corridor, Choices()), stop.start.vvlh()[1]
    duration = trim_time(parameters, stop, start, distance(start.vvlh()[0], point), frame)
    push = _BURNING_SHARE * parameters.vehicle.thrust / start.mass
    yield from line(draft, point, max(duration, norm(velocity) / push), _LEG_RADIANS)
    draft.arrive(point)
    draft.match(velocity)
    return draft.plan()


def back_to_path(parameters: Parameters, leg: Leg, start: State, duration: float) -> Work[Plan]:
    """A leg of this duration that joins the free path of `leg`, and then the rest of that path."""
    draft = Draft(parameters, start, leg.corridor, Choices())
    goal = yield from coast_to(parameters.body, leg.start, start.time + duration)
    yield from join(draft, goal, leg.mode)
    yield from draft.coast(leg.end.time - goal.time, leg.mode)
    return draft.plan()


def is_straying(parameters: Parameters, leg: Leg, state: State, until: float) -> Work[bool]:
    """Whether, by a time, the coasting chaser would lose much of the leg's planned clearance."""
    planned = yield from coast_to(parameters.body, leg.start, state.time)
    meant = yield from drift(parameters, planned, None, until - state.time, False)
    real = yield from drift(parameters, state, None, until - state.time, False)
    wanted = min(_CLEARANCE_KEPT * meant.clearance, parameters.limits.keep_out)
    return meant.clearance > 0.0 and real.clearance < wanted
