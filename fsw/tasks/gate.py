"""The safety gate: the only way from a guidance task to the thruster."""

from typing import Final

from fsw.astro.work import FRAME_WORK, Job, Work
from fsw.safety.escape import drift_one_orbit
from fsw.safety.rules import judge
from fsw.tasks.task import Task, Wiring
from fsw.tasks.topics import (
    ESCAPE,
    FAILURE,
    PROPOSAL,
    RELEASE,
    VERDICT,
    Failure,
    Proposal,
    Release,
    Verdict,
)


class GateTask(Task):
    def __init__(self, wiring: Wiring) -> None:
        parameters = wiring.config.parameters
        self._parameters: Final = parameters
        self._proposals: Final = wiring.queue(PROPOSAL, 1)
        self._verdicts: Final = wiring.publisher(VERDICT)
        self._releases: Final = wiring.publisher(RELEASE)
        self._failures: Final = wiring.publisher(FAILURE)
        self._proposal: Proposal | None = None
        self._job: Job[str] | None = None

    def run(self, now_ns: int) -> None:
        fresh = self._proposals.pop(now_ns)
        if fresh is not None:
            escape = fresh.order.purpose == ESCAPE
            work = self._judge_escape(fresh) if escape else judge(self._parameters, fresh.path)
            self._proposal, self._job = fresh, Job(work)
            self._verdicts.publish(Verdict(fresh, False), now_ns)
        proposal, job = self._proposal, self._job
        if proposal is None or job is None:
            return
        objection = job.advance(FRAME_WORK)
        if objection is None:
            return
        self._proposal = self._job = None
        order = proposal.order
        if objection:
            self._failures.publish(Failure(order, f"{order.step.label()}: {objection}"), now_ns)
            return
        self._verdicts.publish(Verdict(proposal, True), now_ns)
        burn = proposal.path.arcs[0].burn
        if burn is not None and proposal.fire_for > 0.0:
            duration = min(burn.duration, proposal.fire_for)
            self._releases.publish(Release(order, burn, duration), now_ns)

    def _judge_escape(self, proposal: Proposal) -> Work[str]:
        """An escape that cannot clear the keep-out passes if it is still better than none."""
        parameters, path = self._parameters, proposal.path
        burning = yield from drift_one_orbit(parameters, path.start, path.arcs[0].burn, False)
        if burning.clearance >= 0.0:
            return ""
        coasting = yield from drift_one_orbit(parameters, path.start, None, False)
        return "" if burning.clearance > coasting.clearance else "keep-out: the burn would not help"
