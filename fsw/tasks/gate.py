"""The safety gate: the only way from a guidance task to the thruster."""

from typing import Final

from fsw.astro.work import Job, Work
from fsw.model.estimate import Estimate
from fsw.model.parameters import Parameters
from fsw.model.state import State, coast_to
from fsw.runtime.clock import to_ns
from fsw.safety.backing_out import judge_backing
from fsw.safety.contact import judge_closing
from fsw.safety.escape import judge_escape
from fsw.safety.guard import Guard, escape_delay, frames_to_judge
from fsw.safety.long_coast import Prospect
from fsw.safety.path import Arc, Path
from fsw.safety.rules import judge
from fsw.safety.spread import NO_DOUBTS
from fsw.tasks.task import CurrentParameters, Task, Wiring
from fsw.tasks.topics import (
    ESCAPE,
    ESTIMATE,
    FAILURE,
    ORDER,
    PROPOSAL,
    RELEASE,
    VERDICT,
    WAY_OUT,
    Failure,
    Order,
    Proposal,
    Release,
    Verdict,
)


class _Case:
    """A proposal that is being judged, with the estimate of the frame in which it was made."""

    def __init__(self, proposal: Proposal, estimate: Estimate, judging: Work[str]) -> None:
        self.proposal: Final = proposal
        self.estimate: Final = estimate
        self.job = Job(judging)


class GateTask(Task):
    """Judges each proposal from navigation's own estimate, a slice in each frame.

    A newer proposal takes the place of one that is still being judged. If the parameters change,
    the judging starts again under the new ones.
    """

    def __init__(self, wiring: Wiring) -> None:
        self._parameters: Parameters = wiring.config.parameters
        self._current_parameters: Final = CurrentParameters(wiring)
        self._estimates: Final = wiring.latest(ESTIMATE)
        self._orders: Final = wiring.latest(ORDER)
        self._proposals: Final = wiring.queue(PROPOSAL, 1)
        self._verdicts: Final = wiring.publisher(VERDICT)
        self._releases: Final = wiring.publisher(RELEASE)
        self._failures: Final = wiring.publisher(FAILURE)
        self._ways_out: Final = wiring.publisher(WAY_OUT)
        self._guard: Final = Guard()
        self._now_ns = 0
        self._order: Order | None = None
        self._first_state: State | None = None
        self._case: _Case | None = None

    def run(self, now_ns: int) -> None:
        self._now_ns = now_ns
        self._follow_parameters(now_ns)
        estimate, order = self._estimates.read(now_ns), self._orders.read(now_ns)
        spent = 0
        if estimate is not None:
            if order is not self._order:
                self._order, self._first_state = order, estimate.state
            fresh = self._proposals.pop(now_ns)
            if fresh is not None:
                self._case = _Case(fresh, estimate, self._judge(fresh, estimate))
                self._verdicts.publish(Verdict(fresh, False), now_ns)
                spent = fresh.spent
        case = self._case
        if case is None:
            return
        objection = case.job.advance(case.proposal.order.tempo.allowance - spent)
        self.work_done += case.job.spent
        if objection is not None:
            self._case = None
            self._announce(case.proposal, objection, now_ns)

    def _follow_parameters(self, now_ns: int) -> None:
        parameters, case = self._current_parameters.read(now_ns), self._case
        if parameters is not self._parameters:
            self._parameters = parameters
            if case is not None:
                case.job = Job(self._judge(case.proposal, case.estimate))

    def _judge(self, proposal: Proposal, estimate: Estimate) -> Work[str]:
        """Gives the objection, or "" if there is none."""
        parameters, order, start = self._parameters, proposal.order, estimate.state
        if order.purpose == ESCAPE:
            return self._judge_escape(proposal.arcs[0], start)
        if order.step.kind.is_law:
            return self._judge_law(proposal, estimate)
        if proposal.whole_plan:
            return self._judge_plan(proposal, estimate)
        berth, burn = order.step.berth, proposal.arcs[0].burn
        corridor = None if berth is None else order.step.open_corridor()
        if berth is not None and corridor is not None and burn is not None:
            return judge_closing(parameters, berth, corridor, estimate, burn)
        return judge(parameters, Path(start, estimate.uncertainty, proposal.arcs, proposal.run_out))

    def _judge_escape(self, arc: Arc, state: State) -> Work[str]:
        """No escape is refused for its margins: what is left to it may be the best there is."""
        parameters, burn = self._parameters, arc.burn
        if arc.corridor is not None:
            return judge_backing(parameters, arc.corridor, state, burn, arc.end)
        seconds = arc.end - (state.time if burn is None else burn.end)
        return judge_escape(Prospect(parameters, state, NO_DOUBTS, seconds), burn)

    def _judge_law(self, proposal: Proposal, estimate: Estimate) -> Work[str]:
        """A law's arc lasts until it is next called. After that there must be a way out."""
        parameters, order, arc = self._parameters, proposal.order, proposal.arcs[0]
        state, known = estimate.state, estimate.uncertainty
        frame = order.tempo.frame
        lateness = (frames_to_judge(parameters, state, order.tempo) - 1) * frame
        escape_at = arc.end + escape_delay(parameters, state, order.tempo)
        objection = yield from self._guard.judge(
            parameters, state, known, estimate.thrust_scale, arc.burn, lateness, escape_at
        )
        if objection:
            return objection
        if arc.burn is not None and self._now_ns > to_ns(state.time + lateness + 0.5 * frame):
            return f"the burn at t = {state.time:.1f} s could not be checked in time"
        if self._guard.way_out is not None:
            self._ways_out.publish(self._guard.way_out, self._now_ns)
        if proposal.run_out:
            return (yield from judge(parameters, Path(state, known, [arc], True)))
        return ""

    def _judge_plan(self, proposal: Proposal, estimate: Estimate) -> Work[str]:
        """A plan must begin from the order's first estimate, coasted to the order's start."""
        parameters, first = self._parameters, self._first_state or estimate.state
        start = yield from coast_to(parameters.body, first, proposal.order.start)
        path = Path(start, estimate.uncertainty, proposal.arcs, proposal.run_out)
        return (yield from judge(parameters, path))

    def _announce(self, proposal: Proposal, objection: str, now_ns: int) -> None:
        order, burn = proposal.order, proposal.arcs[0].burn
        if objection and proposal.tentative:
            self._verdicts.publish(Verdict(proposal, False, objection), now_ns)
            return
        if objection:
            self._failures.publish(Failure(order, f"{order.step.label()}: {objection}"), now_ns)
            return
        self._verdicts.publish(Verdict(proposal, True), now_ns)
        if burn is not None and proposal.fire_for > 0.0:
            duration = min(burn.duration, proposal.fire_for)
            self._releases.publish(Release(order, burn, duration), now_ns)
