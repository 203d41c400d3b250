"""Takes an `optimal_rendezvous` round the keep-out, when its cheapest plan is not clear of it."""

from typing import Final

from fsw.astro.work import Work
from fsw.guidance.planning.draft import Draft
from fsw.guidance.planning.plan import Refusal
from fsw.guidance.planning.step import Step
from fsw.guidance.solvers.detour.passage import Passage
from fsw.guidance.solvers.detour.search import DETOUR_WORK, find_detour
from fsw.guidance.solvers.optimal.problem import Kick, Problem
from fsw.guidance.solvers.optimal.search import Findings
from fsw.guidance.steps.optimal_gate import Drafter, berth
from fsw.model.parameters import Parameters
from fsw.model.state import State
from fsw.model.vehicle import Vehicle
from fsw.safety.free_drift import drift

_RULES_GONE_ROUND: Final = ("keep-out", "passive safety")
_AMPLE_THRUST: Final = 1e12  # N
_SPARE_FRAMES: Final = 8.0  # for the gate, and the first burn's solve
_MOST_PLANNING_SHARE: Final = 0.1  # of the duration


def refuse_ends_inside(draft: Draft, goal: State) -> None:
    """Refuse at once a start or an end that no path could make legal."""
    radius = draft.parameters.limits.keep_out
    for name, state in (("start", draft.state), ("end point", goal)):
        if draft.corridor is None and state.range() < radius:
            raise Refusal(
                f"keep-out: at t = {state.time:.1f} s the {name} is at a range of "
                f"{state.range():.1f} m, inside the {radius:.1f} m radius"
            )


class Detour:
    """The outcome of going round: the `kicks`, or if there are none the `failure` in words.

    Both are empty if the cheapest plan was clear of the keep-out, and failed for another reason.
    """

    def __init__(self, kicks: list[Kick], failure: str) -> None:
        self.kicks: Final = kicks
        self.failure: Final = failure


def _with_ample_engine(parameters: Parameters) -> Parameters:
    """The gate names only the first rule broken, so fuel and burn length could hide a crossing."""
    own = parameters.vehicle
    vehicle = Vehicle(0.0, _AMPLE_THRUST, own.isp, own.min_pulse)
    return Parameters(
        parameters.epoch, parameters.body, vehicle, parameters.errors, parameters.limits
    )


def _planning_seconds(draft: Draft, step: Step, spent: int) -> float:
    """A detour has no room to make up for a late start, so it leaves time for its own planning.

    The first of several steps is planned twice before it flies: once in the mission's preview.
    """
    times = 2 if step.index == 0 and step.next_kind is not None else 1
    tempo, late = draft.tempo, max(0.0, draft.ready - draft.state.time)
    planning = tempo.seconds_for(spent + DETOUR_WORK)
    return max(times * planning, late + planning) + _SPARE_FRAMES * tempo.frame


def _exposed_end(parameters: Parameters, start: State, stop: State | None) -> Work[str]:
    """Why no path from the start, or to the stop, can be passively safe. Empty if one may be."""
    seconds = parameters.limits.passive_time
    if seconds == 0.0:
        return ""
    ends = [("if the first burn were missed", start)]
    if stop is not None:
        ends.append(("once it had stopped", stop))
    for when, state in ends:
        unaided = yield from drift(parameters, state, None, seconds, False)
        if unaided.clearance < 0.0:
            return (
                f"passive safety: {when}, the chaser would drift {-unaided.clearance:.1f} m "
                f"inside the keep-out at t = {unaided.nearest.time:.1f} s"
            )
    return ""


def go_round(
    draft: Draft, step: Step, goal: State, problem: Problem, found: Findings, spent: int
) -> Work[Detour]:
    """Search for a plan that is clear, in place of the cheapest found, which the gate refuses.

    `spent` is the work that planning has taken so far.
    """
    cheapest, budget = found.plans[0].kicks, found.budget
    parameters, start, stop = draft.parameters, draft.state, problem.stop
    direct = Drafter(draft, step, goal, stop, False)
    opinion = yield from direct.opinion(parameters, cheapest, [])
    if not opinion.objection.startswith(_RULES_GONE_ROUND):
        opinion = yield from direct.opinion(_with_ample_engine(parameters), cheapest, [])
    if not opinion.objection.startswith(_RULES_GONE_ROUND) and berth(draft) == 0.0:
        return Detour([], "")
    if hopeless := (yield from _exposed_end(parameters, start, goal if stop else None)):
        return Detour([], hopeless)
    earliest = min(_planning_seconds(draft, step, spent), _MOST_PLANNING_SHARE * problem.duration)
    passage = Passage(parameters, start, goal, problem.rules, stop, opinion.run_out, earliest)
    kicks = yield from find_detour(
        passage, cheapest, Drafter(draft, step, goal, stop, True), budget
    )
    within = f"max_evaluations, {budget.cap}" if budget.is_spent() else "the step's limits"
    failure = f"{opinion.objection}, on the cheapest path; no way round was found within {within}"
    return Detour(kicks, "" if kicks else failure)
