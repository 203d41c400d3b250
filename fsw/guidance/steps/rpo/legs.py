"""The primitives of forced motion: a leg to a point, and a path of legs."""

import math
from typing import Final

from fsw.astro.elements import from_state, mean_anomaly
from fsw.astro.frames import vvlh_axes
from fsw.astro.matrix import apply_transposed
from fsw.astro.relative import NEAR_CIRCULAR, linear_model
from fsw.astro.roots import Bracket
from fsw.astro.svd import modes
from fsw.astro.vector import ZERO, Vec, add_scaled, distance, dot, norm, sub
from fsw.astro.work import Work
from fsw.guidance.planning.draft import MAX_LEGS, Route
from fsw.guidance.planning.plan import Refusal
from fsw.guidance.planning.step import Step
from fsw.guidance.solvers.targeting import Ignition, Shot, shoot
from fsw.guidance.steps.transfer import best_transfer
from fsw.model.settings import Number, seconds
from fsw.model.state import State, coast_to

MAX_LEG: Final = Number("max_leg_deg", "the most orbit that one leg may take", 10.0, 0.1, 170.0)
TRANSFER: Final = seconds("transfer_s", "time to reach the start; default a quarter orbit", None)

# A leg is singular in a direction where a burn does under this share of its usual work.
_SINGULAR: Final = 0.1
_NEGLIGIBLE_MISS: Final = 1e-3
_SECOND_BURN_TRIALS: Final = 11
# Beyond this share of the orbit's radius the linear models are no guide, and Lambert's arc is.
_FAR: Final = 0.02
_ROUNDING: Final = 1e-9


def whole(count: float) -> int:
    """Rounded up, but not by rounding error alone."""
    if count > MAX_LEGS:
        raise Refusal(f"it needs more than the limit of {MAX_LEGS} legs")
    return max(1, math.ceil(count - _ROUNDING))


def transfer_time(route: Route, step: Step) -> float:
    return step.number("transfer_s") if step.has("transfer_s") else 0.25 * route.period()


def sweep_times(route: Route, angle: float, legs: int) -> list[float]:
    """The durations of legs in each of which the target moves on by the angle."""
    n = route.mean_motion()
    if route.eccentricity() < NEAR_CIRCULAR:
        return [angle / n] * legs
    orbit = from_state(route.body.mu, route.state.target_r, route.state.target_v)
    marks = [mean_anomaly(orbit.e, orbit.nu + angle * index) for index in range(legs + 1)]
    return [(marks[index + 1] - marks[index]) / n for index in range(legs)]


def leg_times(route: Route, duration: float, most_angle: float) -> list[float]:
    """Splits a duration into legs of equal angle, none larger than the one given."""
    angle = math.tau * duration / route.period()
    if route.eccentricity() >= NEAR_CIRCULAR:
        high = angle + math.tau
        bracket = Bracket(0.0, -duration, high, sweep_times(route, high, 1)[0] - duration, 1e-13)
        while bracket.open():
            bracket.narrow(sweep_times(route, bracket.trial, 1)[0] - duration)
        angle = bracket.root()
    legs = whole(angle / most_angle)
    times = sweep_times(route, angle / legs, legs)
    for time in times[:-1]:
        duration -= time
    return [*times[:-1], duration]


def _first_guess(route: Route, goal: State) -> Work[Vec]:
    state = route.state
    if max(state.range(), goal.range()) > _FAR * norm(state.target_r):
        coasted = yield from coast_to(route.body, state, goal.time)
        if distance(coasted.r, goal.r) < _FAR * norm(state.target_r):
            return ZERO
        best = (yield from best_transfer(route, state, goal, True)).transfer
        return best.dv if best.ok else ZERO
    dt = goal.time - state.time
    model = linear_model(route.body.mu, state.target_r, state.target_v, dt)
    r, v = state.vvlh()
    miss, dv = sub(goal.vvlh()[0], model.propagate(r, v)[0]), ZERO
    for mode in modes(model.response()):
        if mode.gain > 2.0 * _SINGULAR * min(dt, route.period() / math.tau):
            dv = add_scaled(dv, mode.cause, dot(mode.effect, miss) / mode.gain)
    return apply_transposed(vvlh_axes(state.target_r, state.target_v), dv)


def _aim(route: Route, goal: State, guess: Vec, weakest: float) -> Work[Shot]:
    ignition = Ignition(route.mission.vehicle, route.state.time)
    return shoot(route.body, route.state, ignition, goal.time, goal.r, guess, weakest)


def _finished(route: Route, goal: State, guess: Vec) -> Work[Route | None]:
    """The route with one more burn that reaches the goal exactly, if there is one."""
    shot = yield from _aim(route, goal, guess, 1e-4)
    if not shot.ok or shot.unsteered > _NEGLIGIBLE_MISS:
        return None
    trial = route.fork()
    trial.burn(shot.burn.dv)
    yield from trial.coast(goal.time - trial.state.time)
    return trial


def _cost(route: Route | None, goal: State) -> float:
    return math.inf if route is None else route.delta_v() + distance(route.state.v, goal.v)


def leg(route: Route, point: Vec, duration: float) -> Work[None]:
    """Burn now, to be at a VVLH point after the duration.

    At a singular duration one burn cannot do that. It then does what it can, and a second burn,
    at the cheapest of several times, does the rest.
    """
    end = yield from coast_to(route.body, route.state, route.state.time + duration)
    goal = end.moved_to(point, ZERO)
    guess = yield from _first_guess(route, goal)
    shot = yield from _aim(route, goal, guess, _SINGULAR)
    if shot.ok and shot.unsteered <= _NEGLIGIBLE_MISS:
        route.burn(shot.burn.dv)
        yield from route.coast(duration)
        return
    best = yield from _finished(route, goal, shot.burn.dv if shot.ok else guess)
    # One burn is kept unless two are clearly cheaper.
    best_cost, span = 0.98 * _cost(best, goal), min(duration, 0.5 * route.period())
    for index in range(1, _SECOND_BURN_TRIALS + 1) if shot.ok else range(0):
        first = route.fork()
        first.burn(shot.burn.dv)
        yield from first.coast(duration - span * index / (_SECOND_BURN_TRIALS + 1))
        trial = yield from _finished(first, goal, ZERO)
        if _cost(trial, goal) < best_cost:
            best, best_cost = trial, _cost(trial, goal)
    if best is None:
        raise Refusal(
            f"no burn at t = {route.state.time:.1f} s reaches the next point in {duration:.1f} s"
        )
    route.adopt(best)


def line(route: Route, point: Vec, duration: float, most_angle: float) -> Work[None]:
    """Legs to evenly spaced points on the straight line from here."""
    start, times = route.position(), leg_times(route, duration, most_angle)
    for index, time in enumerate(times):
        yield from leg(route, add_scaled(start, sub(point, start), (index + 1) / len(times)), time)


def end_at(route: Route, point: Vec, step: Step) -> None:
    route.arrive(point)
    if step.flag("stop"):
        route.match(ZERO)
