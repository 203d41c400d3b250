"""What all guidance tasks share. Each carries out an order as a script that spans many frames."""

import math
from typing import Final

from fsw.astro.work import WAIT, Job, T, Work
from fsw.guidance.piloting.arrival import miss_of, nearest_pass
from fsw.guidance.piloting.looking import time_to_look
from fsw.guidance.planning.cures import with_hint
from fsw.guidance.planning.plan import Refusal, SolverUse
from fsw.guidance.planning.step import Step
from fsw.model.estimate import Estimate
from fsw.model.parameters import Parameters
from fsw.model.state import coast_to
from fsw.safety.path import Arc, Path
from fsw.tasks.task import CurrentParameters, Task, Wiring
from fsw.tasks.topics import (
    ESTIMATE,
    FAILURE,
    NOTICE,
    ORDER,
    PROGRESS,
    PROPOSAL,
    SOLVE,
    VERDICT,
    Failure,
    Notice,
    Order,
    Progress,
    Proposal,
)

_FEWEST_LOOKING_FRAMES: Final = 2.0
_MEASUREMENTS_IN_A_LOOK: Final = 60


class GuidanceTask(Task):
    """A task that carries out each of its orders by running `script` a slice at a time.

    The script yields the work that it has done, or WAIT, and raises Refusal to give the step up.
    `order`, `estimate` and `parameters` are always the latest, so they can change at any yield.
    """

    order: Order
    estimate: Estimate

    def __init__(self, wiring: Wiring) -> None:
        self.parameters: Parameters = wiring.config.parameters
        self._parameters: Final = CurrentParameters(wiring)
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
        self._has_begun = False
        self.now_ns = 0

    def script(self) -> Work[None]:
        raise NotImplementedError

    def run(self, now_ns: int) -> None:
        order, estimate = self._orders.read(now_ns), self._estimates.read(now_ns)
        if order is None or estimate is None:
            return
        self.order, self.estimate, self.now_ns = order, estimate, now_ns
        if order is not self._started:
            self._started, self._job, self._wake = order, Job(self._script_or_failure()), 0.0
            self._has_begun = False
        job = self._job
        if job is not None and estimate.state.time >= self._wake:
            self.parameters = self._parameters.read(now_ns)
            if job.advance(order.tempo.allowance):
                self._job = None
            self.work_done += job.spent

    def _script_or_failure(self) -> Work[bool]:
        try:
            yield from self.script()
        except Refusal as refusal:
            self.give_up(self.order.step, str(refusal))
        return True

    def at_once(self, work: Work[T]) -> T:
        """Do a short computation within this frame, since its result is for this estimate alone."""
        assert self._job is not None
        return self._job.at_once(work)

    def now(self) -> float:
        return self.estimate.state.time

    def frame(self) -> float:
        """The length of a frame at the full rate."""
        return self.order.tempo.frame

    def time_for(self, work: float) -> float:
        """When a solve and its check, begun now, should both be over."""
        return self.now() + self.estimate.frame_length + self.order.tempo.seconds_for(work)

    def sleep_until(self, time: float, watch: Arc | None) -> Work[None]:
        """Wait for a time. Meanwhile the frames may be long, and the monitor follows the arc."""
        if self.now() < time:
            self._wake = time
            self.report(time, math.inf, watch)
            yield WAIT

    def measure_after(self, time: float, watch: Arc | None) -> Work[None]:
        """Wait until the estimate rests on a measurement of this time or later."""
        yield from self.sleep_until(time, watch)
        while self.estimate.measured_at < time:
            yield WAIT

    def see(self) -> Work[None]:
        """Wait for as long as navigation is blind. The health task sets the limit."""
        while self.estimate.is_blind():
            yield WAIT

    def look_again(self, longest: float = math.inf) -> Work[bool]:
        """Let navigation settle and hand the order back, if that may help. Gives whether it did.

        The first estimates of velocity are so poor that a verdict on them could be mere noise.
        """
        parameters, estimate, order = self.parameters, self.estimate, self.order
        seconds = yield from time_to_look(parameters, estimate, order.step, order.looks, longest)
        if seconds < _FEWEST_LOOKING_FRAMES * self.frame():
            return False
        began = self.now()
        for index in range(_MEASUREMENTS_IN_A_LOOK):  # long frames would give too few
            yield from self.sleep_until(
                began + seconds * (index + 1) / _MEASUREMENTS_IN_A_LOOK, None
            )
        now = self.now()
        self._progress.publish(Progress(order, now, now, order.start, None, True), self.now_ns)
        return True

    def check_pass(self, time: float) -> Work[None]:
        """Raise Refusal unless the pass at about this time came within the step's tolerance."""
        body, step = self.parameters.body, self.order.step
        aim = step.kind.aim(step)
        assert aim is not None
        about = yield from coast_to(body, self.estimate.state, time)
        nearest = yield from nearest_pass(body, about, aim.point)
        miss_of(step, aim.point, nearest, self.estimate).insist()

    def propose(self, arc: Arc, fire_for: float, run_out: bool = False) -> Proposal:
        """Ask the gate to fire the first `fire_for` seconds of an arc that begins now."""
        return self._submit([arc], fire_for, run_out=run_out)

    def _submit(
        self,
        arcs: list[Arc],
        fire_for: float,
        *,
        run_out: bool = False,
        whole: bool = False,
        tentative: bool = False,
    ) -> Proposal:
        self._has_begun = True
        spent = 0 if self._job is None else self._job.spent
        proposal = Proposal(self.order, arcs, fire_for, run_out, whole, tentative, spent)
        self._proposals.publish(proposal, self.now_ns)
        return proposal

    def clear(self, arc: Arc, fire_for: float, run_out: bool = False) -> Work[None]:
        """Propose an arc, and wait until the gate has cleared it."""
        yield from self._cleared(self.propose(arc, fire_for, run_out))

    def try_to_clear(self, arc: Arc, fire_for: float = math.inf) -> Work[str]:
        """Propose to fire an arc's burn. Gives the gate's objection, or "" if it is fired."""
        return self._cleared(self._submit([arc], fire_for, tentative=True))

    def clear_plan(self, path: Path) -> Work[None]:
        """Wait until the gate has cleared the whole of the order's plan."""
        yield from self._cleared(self._submit(path.arcs, 0.0, run_out=path.run_out, whole=True))

    def _cleared(self, proposal: Proposal) -> Work[str]:
        """If the gate refuses one that is not tentative, the order and this script end here."""
        while True:
            yield WAIT
            verdict = self._verdicts.read(self.now_ns)
            if (
                verdict is not None
                and verdict.proposal is proposal
                and (verdict.cleared or verdict.objection)
            ):
                return verdict.objection

    def cleared_at_ns(self) -> int:
        """When the gate last cleared a proposal, and so released its burn."""
        return self._verdicts.stamp_ns

    def report(self, wake: float, end: float, watch: Arc | None = None) -> None:
        self._progress.publish(Progress(self.order, wake, end, end, watch), self.now_ns)

    def finish(self, end: float, next_start: float, watch: Arc | None = None) -> None:
        """Report the order done at `end`. The next step's times count from `next_start`."""
        self._progress.publish(Progress(self.order, end, end, next_start, watch), self.now_ns)

    def give_up(self, step: Step, reason: str) -> None:
        """Fail the order. A refusal of its plan names the key that might cure it."""
        text = (
            f"{step.label()}: {reason}"
            if self._has_begun
            else with_hint(self.parameters, step, reason)
        )
        self._failures.publish(Failure(self.order, text), self.now_ns)

    def notify(self, severity: int, text: str) -> None:
        self._notices.publish(Notice(severity, text), self.now_ns)

    def count(self, use: SolverUse) -> None:
        self._solves.publish(use, self.now_ns)
