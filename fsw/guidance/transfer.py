"""The `transfer` step: the best Lambert arc, bent to fit the flight model."""

from typing import Final

from fsw.astro.bodies import Body
from fsw.astro.vector import ZERO, Vec, distance, norm
from fsw.astro.work import Work
from fsw.guidance.multirev import Transfer, TransferProblem
from fsw.guidance.plan import Refusal
from fsw.guidance.route import Route
from fsw.guidance.state import State, coast_to
from fsw.guidance.steps import DURATION, STOP, TO, Step, StepKind
from fsw.guidance.targeting import Ignition, shoot

MAX_TRANSFERS: Final = 20_001
_MAX_STAGES: Final = 16

_REASONS: Final = {
    "below_floor": "every transfer of that duration dips under the altitude floor",
    "collinear": "the end point is straight above or below the start, so no arc joins them",
    "ambiguous_direction": "the transfer plane is at right angles to the chaser's orbit",
}


def best_transfer(route: Route, start: State, goal: State, stop: bool) -> Work[Transfer]:
    """Two-body. With `stop` it minimises the sum of both burns, by trying every solution."""
    floor = route.body.radius + route.mission.limits.min_altitude
    problem = TransferProblem(
        route.body.mu, start.r, start.v, goal.r, goal.time - start.time, floor
    )
    best = problem.cheapest()
    yield 30
    if stop and best.ok:
        for index in range(min(problem.count(), MAX_TRANSFERS)):
            trial = problem.transfer(index)
            if trial.ok and both_burns(trial, goal) < both_burns(best, goal):
                best = trial
            yield 5
    return best


def both_burns(transfer: Transfer, goal: State) -> float:
    return norm(transfer.dv) + distance(goal.v, transfer.v2)


def follow_arc(route: Route, goal: State, two_body_dv: Vec) -> Work[None]:
    """Fly a two-body arc in the flight model, bringing J2 in by stages if it bends it far."""
    body, state = route.body, route.state
    ignition = Ignition(route.mission.vehicle, state.time)
    dv, reached, stride = two_body_dv, 0.0, 1.0
    for _ in range(_MAX_STAGES):
        share = min(1.0, reached + stride)
        field = Body(body.mu, body.radius, share * body.j2)
        shot = yield from shoot(field, state, ignition, goal.time, goal.r, dv, 1e-6)
        if not shot.ok or shot.unsteered > 0.5:
            stride *= 0.25
            continue
        dv, reached, stride = shot.burn.dv, share, 2.0 * stride
        if reached == 1.0:
            route.burn(dv)
            yield from route.coast(goal.time - state.time)
            return
    raise Refusal("the two-body transfer could not be corrected for the flight model")


def _plan(route: Route, step: Step) -> Work[None]:
    point, stop = step.vector("to_m"), step.flag("stop")
    end = yield from coast_to(route.body, route.state, route.state.time + step.number("duration_s"))
    goal = end.moved_to(point, ZERO)
    best = yield from best_transfer(route, route.state, goal, stop)
    if not best.ok:
        raise Refusal(_REASONS.get(best.status, f"there is no transfer ({best.status})"))
    route.notes["revolutions"] = float(best.revs)
    yield from follow_arc(route, goal, best.dv)
    route.arrive(point)
    if stop:
        route.match(ZERO)


TRANSFER: Final = StepKind(
    "transfer",
    "The cheapest Lambert transfer of a given duration, over any number of revolutions.",
    [TO, DURATION, STOP],
    _plan,
    "transfer",
)
