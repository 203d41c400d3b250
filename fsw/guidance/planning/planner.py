"""Plans a step, or a whole mission, and puts each plan to the safety rules."""

from typing import Final

from fsw.astro.relative import NEAR_CIRCULAR
from fsw.astro.vector import norm
from fsw.astro.work import Work
from fsw.guidance.planning.corrections import correction_times, gaps_between
from fsw.guidance.planning.draft import Draft
from fsw.guidance.planning.plan import Leg, Plan, Refusal
from fsw.guidance.planning.step import Step
from fsw.model.parameters import Parameters
from fsw.model.state import State
from fsw.model.uncertainty import Uncertainty
from fsw.safety.guard import Guard
from fsw.safety.path import Arc, Gaps, Path
from fsw.safety.rules import judge

# Smaller impulses are rounding, not burns.
SMALLEST_BURN: Final = 1e-9
_NEARLY_OPEN: Final = 0.99
# A law must start from where the chaser could coast for this long, and still have a way out.
_LAW_START_SECONDS: Final = 10.0


def plan_step(parameters: Parameters, step: Step, state: State) -> Work[Plan]:
    """Plan one step from a state. Raises Refusal if it cannot be done."""
    planner = step.kind.planner
    if planner is None:
        raise Refusal("a law has no plan")
    draft = Draft(parameters, state, step.corridor)
    e = draft.eccentricity()
    if step.kind.near_circular and e >= NEAR_CIRCULAR:
        raise Refusal(f"it needs a near-circular target, with e under {NEAR_CIRCULAR}, not {e:.3f}")
    if not step.kind.any_orbit and e >= _NEARLY_OPEN:
        raise Refusal(f"the target's orbit is open, or nearly (e = {e:.3f})")
    yield from planner(draft, step)
    return draft.plan()


def leg_gaps(parameters: Parameters, plan: Plan, index: int) -> Gaps:
    leg = plan.legs[index]
    return gaps_between(leg, correction_times(parameters, leg, leg_after(plan, index)))


def leg_after(plan: Plan, index: int) -> Leg | None:
    return plan.legs[index + 1] if index + 1 < len(plan.legs) else None


def planned_path(parameters: Parameters, step: Step, plan: Plan, known: Uncertainty) -> Path:
    """A plan in the form that the safety rules judge."""
    arcs: list[Arc] = []
    for index, leg in enumerate(plan.legs):
        fires = norm(leg.burn.dv) > SMALLEST_BURN
        gaps = leg_gaps(parameters, plan, index)
        arcs.append(Arc(leg.burn if fires else None, leg.end.time, gaps, leg.corridor))
    # A mission that ends on the move must not end on its way into the keep-out.
    last = plan.legs[-1]
    run_out = step.next_kind is None and last.duration() > 0.0 and not step.kind.only_coasts
    return Path(plan.legs[0].before, known, arcs, run_out and last.corridor is None)


class MissionPlan:
    """The plans of the steps in order, up to the one that is `refused`, if any is.

    Nobody knows where a law will end, so the first law and all after it are `unplanned`.
    """

    def __init__(self) -> None:
        self.plans: Final[list[Plan]] = []
        self.unplanned: Final[list[Step]] = []
        self.refused: Step | None = None
        self.reason = ""


def plan_mission(
    parameters: Parameters, steps: list[Step], state: State, known: Uncertainty
) -> Work[MissionPlan]:
    result = MissionPlan()
    for index, step in enumerate(steps):
        if step.kind.is_law:
            result.unplanned.extend(steps[index:])
            escape_at = state.time + _LAW_START_SECONDS
            result.reason = yield from Guard().judge(
                parameters, state, known, 1.0, None, 0.0, escape_at
            )
            result.refused = step if result.reason else None
            break
        try:
            plan = yield from plan_step(parameters, step, state)
        except Refusal as refusal:
            result.refused, result.reason = step, str(refusal)
            break
        result.reason = yield from judge(parameters, planned_path(parameters, step, plan, known))
        if result.reason:
            result.refused = step
            break
        result.plans.append(plan)
        state = plan.end()
    return result
