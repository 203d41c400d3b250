"""Solves a leg's burn, at its real length, from the navigation state."""

from typing import Final

from fsw.astro.gravity import radian_time
from fsw.astro.propagation import energy, with_energy_of
from fsw.astro.vector import ZERO, Vec, add, add_scaled, distance, norm, sub
from fsw.astro.work import Work
from fsw.guidance.planning.corrections import PLANNED_SPEED_SHARE
from fsw.guidance.planning.plan import MATCHED, Leg, Refusal
from fsw.guidance.solvers.targeting import CentredIgnition, Shot, shoot
from fsw.model.corridor import INSIDE_SPEED, Corridor
from fsw.model.parameters import Parameters
from fsw.model.state import State, coast_to, fly_burn
from fsw.model.vehicle import Vehicle

# A chaser that is behind its plan in a corridor catches up at this share of the speed limit.
_CATCHING_UP_SHARE: Final = 0.8
# A correction leaves directions weaker than this to a later one, from a better place.
_WEAKEST: Final = 0.2
# Matching a velocity takes a few passes, and more for a burn of a good part of an orbit.
_MATCH_PASSES: Final = 3
_MOST_MATCH_PASSES: Final = 20
_MATCHED: Final = 1e-4  # m/s
# The radians of orbit between which a stop is long enough to bend, and short enough to foresee.
_SHORTEST_BENT: Final = 0.002
_LONGEST_BENT: Final = 2.0


def _as_planned(parameters: Parameters, leg: Leg, state: State, same_energy: bool) -> Work[Vec]:
    """The impulse that gives the planned relative velocity at the state's time."""
    planned = leg.start
    if not leg.is_stop():
        planned = yield from coast_to(parameters.body, planned, state.time)
    body, v = parameters.body, state.moved_to(state.vvlh()[0], planned.vvlh()[1]).v
    if same_energy:
        extra = energy(body, planned.r, planned.v) - energy(
            body, planned.target_r, planned.target_v
        )
        v = with_energy_of(body, state.r, v, state.target_r, state.target_v, extra)
    return sub(v, state.v)


def _within_speed_limit(leg: Leg, corridor: Corridor, state: State) -> Vec:
    """The leg's end point, or as far toward it as the corridor lets a late chaser get in time."""
    here, aim = state.vvlh()[0], leg.end.vvlh()[0]
    planned = distance(leg.start.vvlh()[0], aim) / leg.duration()
    limit = min(corridor.closing_limit(norm(aim)), INSIDE_SPEED)
    reach = (
        max(planned / PLANNED_SPEED_SHARE, limit) * _CATCHING_UP_SHARE * (leg.end.time - state.time)
    )
    way = distance(here, aim)
    return aim if way <= reach or reach <= 0.0 else add_scaled(here, sub(aim, here), reach / way)


def _moved_by_stopping(
    parameters: Parameters, vehicle: Vehicle, stop: Leg, arriving: State
) -> Work[Vec]:
    """How far from an arrival, in VVLH, a stop that is centred on it ends: the orbit bends it."""
    body = parameters.body
    seconds = vehicle.burn_time(arriving.mass, distance(arriving.vvlh()[1], stop.start.vvlh()[1]))
    if not _SHORTEST_BENT < seconds / radian_time(body, arriving.r, arriving.v) < _LONGEST_BENT:
        return ZERO
    before = yield from coast_to(body, arriving, arriving.time - seconds)
    ignition = CentredIgnition(vehicle, arriving.time, before.time)
    shot = yield from solve_burn(parameters, stop, before, ignition, True)
    cut_off = yield from fly_burn(body, before, shot.burn)
    return sub(cut_off.vvlh()[0], arriving.vvlh()[0])


def solve_burn(
    parameters: Parameters,
    leg: Leg,
    state: State,
    ignition: CentredIgnition,
    opening: bool,
    stop: Leg | None = None,
) -> Work[Shot]:
    """Solve a leg's `opening` burn, or else a correction, from the navigation state.

    If a `stop` follows at the leg's end, the leg is aimed so that that burn ends at the point.
    """
    body = parameters.body
    dv = leg.burn.dv if opening else ZERO
    if opening or not leg.is_steered():
        centre = yield from coast_to(body, state, ignition.burn(dv, state.mass).centre())
        dv = yield from _as_planned(parameters, leg, centre, leg.mode != MATCHED)
    if not leg.is_steered():
        for passes in range(1, _MOST_MATCH_PASSES + 1):
            cut_off = yield from fly_burn(body, state, ignition.burn(dv, state.mass))
            lacking = yield from _as_planned(parameters, leg, cut_off, leg.mode != MATCHED)
            dv = add(dv, lacking)
            if passes >= _MATCH_PASSES and norm(lacking) < _MATCHED:
                break
        return Shot(True, passes, norm(lacking), 0.0, ignition.burn(dv, state.mass))
    end = yield from coast_to(body, state, leg.end.time)
    aim, corridor = leg.end.vvlh()[0], leg.corridor
    if stop is not None and stop.start.time == leg.end.time:
        arriving = end.moved_to(aim, (leg.end if opening else end).vvlh()[1])
        has_choice = parameters.vehicle.engine is not None
        stopping = parameters.vehicle.firing(stop.burn) if has_choice else ignition.vehicle
        aim = sub(aim, (yield from _moved_by_stopping(parameters, stopping, stop, arriving)))
    if corridor is not None and corridor.approach:
        centre = yield from coast_to(body, state, ignition.burn(dv, state.mass).centre())
        aim = _within_speed_limit(leg, corridor, centre)
    point = end.moved_to(aim, ZERO).r
    shot = yield from shoot(body, state, ignition, end.time, point, dv, _WEAKEST)
    if not shot.ok:
        raise Refusal(
            f"thrust: no burn at t = {ignition.time:.1f} s reaches the next point in time"
        )
    return shot
