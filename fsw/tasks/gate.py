"""The safety gate: the only way from a guidance task to the thruster."""

from typing import Final

from fsw.astro.work import Job, Work
from fsw.guidance.escape import drift_course
from fsw.guidance.mission import Mission
from fsw.guidance.safety import judge
from fsw.runtime.bus import Bus
from fsw.topics import FAILURE, PROPOSAL, RELEASE, VERDICT, Failure, Proposal, Release, Verdict

GATE_WORK: Final = 400


class GateTask:
    def __init__(self, bus: Bus, mission: Mission) -> None:
        self._mission: Final = mission
        self._proposals: Final = bus.queue(PROPOSAL, "gate", 1)
        self._verdicts: Final = bus.publisher(VERDICT)
        self._releases: Final = bus.publisher(RELEASE)
        self._failures: Final = bus.publisher(FAILURE)
        self._proposal: Proposal | None = None
        self._job: Job[str] | None = None

    def run(self, now_ns: int) -> None:
        fresh = self._proposals.pop(now_ns)
        if fresh is not None:
            self._proposal, self._job = fresh, Job(self._objection(fresh))
            self._verdicts.publish(Verdict(fresh, False), now_ns)
        proposal, job = self._proposal, self._job
        if proposal is None or job is None:
            return
        objection = job.advance(GATE_WORK)
        if objection is None:
            return
        self._proposal = self._job = None
        if objection:
            self._failures.publish(Failure(proposal.order, objection), now_ns)
            return
        self._verdicts.publish(Verdict(proposal, True), now_ns)
        burn = proposal.course.arcs[0].burn
        if burn is not None and proposal.fire_for > 0.0:
            duration = min(burn.duration, proposal.fire_for)
            self._releases.publish(Release(proposal.order, burn, duration), now_ns)

    def _objection(self, proposal: Proposal) -> Work[str]:
        """Why the course may not be flown; empty if it may."""
        mission, course = self._mission, proposal.course
        judgement = yield from judge(mission, course)
        if proposal.order.escape and not judgement.is_safe():
            # An escape that cannot clear the keep-out is still better than none.
            drift = drift_course(mission, course.start, course.uncertainty, None)
            coasting = yield from judge(mission, drift)
            if judgement.clearance > coasting.clearance:
                return ""
        return judgement.reason()
