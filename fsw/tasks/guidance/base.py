"""What all guidance tasks share. Each carries out an order as a script that spans many frames."""

import math
from typing import Final

from fsw.astro.integrator import STEP_RADIANS
from fsw.astro.propagation import period
from fsw.astro.work import FRAME_WORK, Job, Work
from fsw.guidance.planning.plan import Refusal, SolverUse
from fsw.guidance.planning.step import Step
from fsw.model.state import State, orbit_period
from fsw.runtime.clock import to_seconds
from fsw.safety.path import Arc, Path
from fsw.tasks.task import Task, Wiring
from fsw.tasks.topics import (
    ESTIMATE,
    FAILURE,
    NOTICE,
    ORDER,
    PROGRESS,
    PROPOSAL,
    SOLVE,
    VERDICT,
    Estimate,
    Failure,
    Notice,
    Order,
    Progress,
    Proposal,
)


class GuidanceTask(Task):
    """`order` and `estimate` are always the latest. A script may raise Refusal.

    It yields the work that it has done, or FRAME_WORK to wait for the task's next run.
    """

    order: Order
    estimate: Estimate

    def __init__(self, wiring: Wiring) -> None:
        parameters = wiring.config.parameters
        self.parameters: Final = parameters
        self._orders: Final = wiring.latest(ORDER)
        self._estimates: Final = wiring.latest(ESTIMATE)
        self._verdicts: Final = wiring.latest(VERDICT)
        self._proposals: Final = wiring.publisher(PROPOSAL)
        self._progress: Final = wiring.publisher(PROGRESS)
        self._failures: Final = wiring.publisher(FAILURE)
        self._notices: Final = wiring.publisher(NOTICE)
        self._solves: Final = wiring.publisher(SOLVE)
        self._job: Job[bool] | None = None
        self._started: Order | None = None
        self._wake = 0.0
        self.now_ns = 0

    def script(self) -> Work[None]:
        raise NotImplementedError

    def run(self, now_ns: int) -> None:
        order, estimate = self._orders.read(now_ns), self._estimates.read(now_ns)
        if order is None or estimate is None or estimate.stale:
            return
        self.order, self.estimate, self.now_ns = order, estimate, now_ns
        if order is not self._started:
            self._started, self._job, self._wake = order, Job(self._guarded()), 0.0
        job = self._job
        if job is not None and estimate.state.time >= self._wake and job.advance(FRAME_WORK):
            self._job = None

    def _guarded(self) -> Work[bool]:
        try:
            yield from self.script()
        except Refusal as refusal:
            self.give_up(self.order.step, str(refusal))
        return True

    def now(self) -> float:
        return self.estimate.state.time

    def frame(self) -> float:
        """The length of a frame at the full rate."""
        return to_seconds(self.order.frame_ns)

    def time_for(self, work: float) -> float:
        """When a solve and its check, begun now, should both be over."""
        return self.now() + self.estimate.frame_length + self.frame() * math.ceil(work / FRAME_WORK)

    def steps_until(self, state: State, time: float) -> float:
        """About how many integration steps a path from the state takes."""
        body = self.parameters.body
        chaser, target = period(body.mu, state.r, state.v), orbit_period(body, state)
        return 8.0 + 1.3 * math.tau * (time - state.time) / (STEP_RADIANS * min(chaser, target))

    def sleep_until(self, time: float, watch: Arc | None) -> Work[None]:
        """Meanwhile the frames may be long, and the monitor follows the arc."""
        if self.now() < time:
            self._wake = time
            self.report(time, math.inf, watch)
            yield FRAME_WORK

    def propose(self, path: Path, fire_for: float) -> Proposal:
        proposal = Proposal(self.order, path, fire_for)
        self._proposals.publish(proposal, self.now_ns)
        return proposal

    def clear(self, path: Path, fire_for: float) -> Work[None]:
        """Wait for the gate. If it refuses, the order is withdrawn and the script ends here."""
        proposal = self.propose(path, fire_for)
        while True:
            yield FRAME_WORK
            verdict = self._verdicts.read(self.now_ns)
            if verdict is not None and verdict.proposal is proposal and verdict.cleared:
                return

    def report(self, wake: float, end: float, watch: Arc | None = None) -> None:
        self._progress.publish(Progress(self.order, wake, end, end, watch), self.now_ns)

    def finish(self, end: float, next_start: float, watch: Arc | None = None) -> None:
        """The order is done at `end`; the next step's times count from `next_start`."""
        self._progress.publish(Progress(self.order, end, end, next_start, watch), self.now_ns)

    def give_up(self, step: Step, reason: str) -> None:
        self._failures.publish(Failure(self.order, f"{step.label()}: {reason}"), self.now_ns)

    def notify(self, severity: int, text: str) -> None:
        self._notices.publish(Notice(severity, text), self.now_ns)

    def count(self, use: SolverUse) -> None:
        self._solves.publish(use, self.now_ns)
