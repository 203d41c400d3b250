"""Terminal guidance in orbit: predict the pass, and hand the solver its straight line."""

from typing import Final

from fsw.astro import matrix as mat
from fsw.astro.bodies import Body
from fsw.astro.gravity import radian_time
from fsw.astro.vector import Vec, add_scaled, norm
from fsw.astro.work import Work
from fsw.guidance.flyby import FlybySolution, best_effort, solve_flyby
from fsw.guidance.state import (
    State,
    closest_within,
    impulse_response,
    next_time,
    orbit_period,
    step_to,
)
from fsw.guidance.vehicle import Vehicle

LOOK_AHEAD_ORBITS: Final = 2.0
# Half an orbit before the pass a burn has no effect across the plane: steer well inside that.
_STEERING_RADIANS: Final = 2.4


def predict_pass(body: Body, state: State, aim: Vec) -> Work[State | None]:
    """The coasting chaser's next closest approach to the aim point. None if it is receding."""
    limit = state.time + LOOK_AHEAD_ORBITS * orbit_period(body, state)
    if state.opening(aim) >= 0.0:
        return None
    while state.time < limit:
        after = step_to(body, state, next_time(body, state, limit, None), None)
        if after.opening(aim) >= 0.0:
            return closest_within(body, state, after, aim, None)
        state = after
        yield 2
    return None


def steering_starts(body: Body, arrival: State) -> float:
    return arrival.time - _STEERING_RADIANS * radian_time(body, arrival.target_r, arrival.target_v)


def steer(
    body: Body, vehicle: Vehicle, state: State, arrival: State, aim: Vec, time_weight: float
) -> Work[FlybySolution]:
    """The burn that moves the predicted pass `arrival` onto the aim point."""
    to_go = arrival.time - state.time
    response = yield from impulse_response(body, state, arrival.time)
    # In these coordinates a burn now moves the pass just as it would without gravity.
    flatten = mat.scale(mat.inverse(response), to_go)
    miss, velocity = arrival.offset_from(aim)
    v = mat.apply(flatten, velocity)
    r = add_scaled(mat.apply(flatten, miss), v, -to_go)
    solution = solve_flyby(r, v, vehicle, state.mass, time_weight)
    yield 20
    if solution.ok and solution.burn_time > to_go and norm(v) > 0.0:
        return best_effort(r, v, vehicle, state.mass)  # a pass does not turn back
    return solution
