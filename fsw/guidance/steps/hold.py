"""The steps that the `hold` and `retreat` telecommands put in place of the mission's."""

import math
from typing import Final

from fsw.astro.elements import from_state
from fsw.astro.gravity import radian_time
from fsw.astro.vector import ZERO, Vec, norm, scale
from fsw.astro.work import Work
from fsw.guidance.planning.draft import Draft
from fsw.guidance.planning.plan import UNGUIDED
from fsw.guidance.planning.step import Step, StepKind
from fsw.guidance.steps.rpo.legs import line
from fsw.model.parameters import Parameters
from fsw.model.settings import Flag, Numbers, seconds
from fsw.model.state import State

_LEG_RADIANS: Final = 0.15
_LEGS_IN_A_HOLD: Final = 4
# Braking, and holding against the orbit, may each take this share of a leg's thrust.
_THRUST_SHARE: Final = 0.2
_LONGEST_BRAKING: Final = 600.0  # s
_RETREAT_SPEED: Final = 0.3  # m/s


def _plan(draft: Draft, step: Step) -> Work[None]:
    if step.flag("settle"):
        draft.stop()
        return
    if not step.has("to_m"):
        yield from draft.coast(step.number("duration_s"), UNGUIDED)
        return
    leg = _LEG_RADIANS if step.corridor is None else 0.5 * _LEG_RADIANS
    yield from line(draft, step.vector("to_m"), step.number("duration_s"), leg)


STATION_KEEPING: Final = StepKind(
    "hold",
    "Goes to a point in legs, or with none, coasts. To settle, it only stops.",
    [Numbers("to_m", "", None), seconds("duration_s", "", None), Flag("settle", "", False)],
    _plan,
    "hold",
    arrives=False,
    any_orbit=True,
)


def can_keep_station(parameters: Parameters, state: State) -> bool:
    """Whether the thruster can both stop the chaser within a leg, and hold it against the orbit."""
    r, v = state.vvlh()
    radian = radian_time(parameters.body, state.target_r, state.target_v)
    push = _THRUST_SHARE * parameters.vehicle.thrust / state.mass
    leg = min(_LEG_RADIANS * radian, _LONGEST_BRAKING)
    # The orbit pulls with up to 3 r / radian^2, but along a circular one not at all.
    e = from_state(parameters.body.mu, state.target_r, state.target_v).e
    off_the_orbit = max(math.hypot(r[1], r[2]), min(1.0, 2.0 * e) * norm(r))
    return norm(v) < push * leg and 3.0 * off_the_orbit < _THRUST_SHARE * push * radian * radian


def station(parameters: Parameters, state: State, retreat: bool) -> Vec:
    """The point to hold: here, or for a retreat, twice as far out and clear of the keep-out."""
    here = state.vvlh()[0]
    if not retreat or here == ZERO:
        return here
    return scale(here, max(2.0, 1.5 * parameters.limits.keep_out / norm(here)))


def holding_step(parameters: Parameters, held: Step, state: State, point: Vec | None) -> Step:
    """One spell of the hold. The sequencer asks for another when it ends."""
    duration = (
        _LEGS_IN_A_HOLD
        * _LEG_RADIANS
        * radian_time(parameters.body, state.target_r, state.target_v)
    )
    given: dict[str, object] = {"duration_s": duration}
    if point is not None:
        way = math.dist(point, state.vvlh()[0])
        given = {
            "to_m": point,
            "duration_s": max(duration, min(way / _RETREAT_SPEED, 5.0 * duration)),
        }
    return _in_place_of(held, given)


def settling_step(held: Step) -> Step:
    """The stop that comes before a resume, so that the mission is planned from rest."""
    return _in_place_of(held, {"settle": True})


def _in_place_of(held: Step, given: dict[str, object]) -> Step:
    step = Step(held.index, STATION_KEEPING, given, held.where)
    step.next_kind = STATION_KEEPING
    step.corridor = held.open_corridor()
    return step
