"""Keeps the mode, moves the mission from step to step, and sets the length of the next frame."""

from typing import Final

from fsw.astro.vector import Vec
from fsw.guidance.planning.step import Step
from fsw.guidance.steps.hold import can_keep_station, holding_step, station
from fsw.link import messages
from fsw.link.messages import ERROR, FLYING, INFO, MODE_NAMES, WARNING
from fsw.model.estimate import UNSEEN, Estimate
from fsw.model.modes import TRANSITIONS
from fsw.runtime.clock import to_ns, to_seconds
from fsw.tasks.task import CurrentParameters, Task, Wiring
from fsw.tasks.topics import (
    COMMAND,
    ESCAPE,
    ESTIMATE,
    FAILURE,
    FAULT,
    FLY,
    FRAME,
    KEEP_STATION,
    NOTICE,
    ORDER,
    PACE,
    PREVIEW,
    PROGRESS,
    RELEASE,
    REPLY,
    REQUEST,
    VERDICT,
    Notice,
    Order,
    Pace,
    Reply,
)


class SequencerTask(Task):
    """Issues the orders. It runs after guidance, so each takes effect at a frame boundary."""

    def __init__(self, wiring: Wiring) -> None:
        config = wiring.config
        self._config: Final = config
        self._parameters: Final = CurrentParameters(wiring)
        self._frames: Final = wiring.latest(FRAME)
        self._estimates: Final = wiring.latest(ESTIMATE)
        self._progress: Final = wiring.latest(PROGRESS)
        self._verdicts: Final = wiring.latest(VERDICT)
        self._faults: Final = wiring.latest(FAULT)
        self._requests: Final = wiring.queue(REQUEST, 4)
        self._failures: Final = wiring.queue(FAILURE, 4)
        self._commands: Final = wiring.queue(COMMAND, 4)
        self._releases: Final = wiring.queue(RELEASE, 1)
        self._orders: Final = wiring.publisher(ORDER)
        self._paces: Final = wiring.publisher(PACE)
        self._replies: Final = wiring.publisher(REPLY)
        self._notices: Final = wiring.publisher(NOTICE)
        self._step = config.steps[0]
        self._order: Order = config.order(self._step, 0.0, PREVIEW, False)
        self._mode = messages.STANDBY
        self._status = FLYING
        self._station: Vec | None = None
        self._previewed = not config.has_preview
        self._fired = False
        self._reason = ""
        self._cruise_ns = 0
        self._thrust_until_ns = 0
        self._released_until_ns = 0
        self._now_ns = 0
        self._next_ns = 0

    def start(self) -> None:
        self._begin(self._step, 0.0, False)

    def run(self, now_ns: int) -> None:
        frame, estimate = self._frames.read(now_ns), self._estimates.read(now_ns)
        if frame is None:
            return
        self._now_ns, self._next_ns = now_ns, now_ns + frame.length_ns
        self._note_burns()
        flown, idle_ns = self._step.index, 0
        if self._status == FLYING:
            order = self._order
            self._react(estimate)
            if self._order is order and self._status == FLYING and estimate is not None:
                idle_ns = self._advance(estimate)
        frame_ns = self._order.frame_ns
        length_ns = max(frame_ns, min(self._cruise_ns, idle_ns // frame_ns * frame_ns))
        self._paces.publish(Pace(self._status, self._mode, flown, length_ns), now_ns)

    def _note_burns(self) -> None:
        while (command := self._commands.pop(self._now_ns)) is not None:
            self._fired = self._fired or command.actuator != messages.CUT_OFF
            self._thrust_until_ns = command.start_ns + command.duration_ns
        while (release := self._releases.pop(self._now_ns)) is not None:
            start_ns = max(to_ns(release.burn.start), self._now_ns)
            self._released_until_ns = start_ns + to_ns(release.duration)

    def _react(self, estimate: Estimate | None) -> None:
        """React to everything that can change the mode: faults, failures and telecommands."""
        now_ns, order = self._now_ns, self._order
        if self._mode == messages.STANDBY and estimate is not None:
            self._change_mode("ready")
        fault = self._faults.read(now_ns)
        if fault is not None and self._change_mode("fault"):
            self._end(messages.ABORTED, f"safe mode: {fault}")
        while (failure := self._failures.pop(now_ns)) is not None:
            if failure.order is order and self._change_mode("failure"):
                self._abort(failure.reason)
            elif failure.order is order and order.purpose == ESCAPE:
                self._notify(WARNING, f"the escape is refused: {failure.reason}")
                self._end(messages.ABORTED if self._fired else messages.REFUSED, self._reason)
        while (request := self._requests.pop(now_ns)) is not None:
            refusal = self._obey(messages.ACTION_NAMES[request.action], estimate)
            self._replies.publish(Reply(request.number, refusal), now_ns)

    def _obey(self, action: str, estimate: Estimate | None) -> str:
        """Carry out a telecommand that changes the mode. Gives why not, or "" if it is done."""
        parameters = self._parameters.read(self._now_ns)
        if action not in TRANSITIONS[self._mode]:
            return f"{action} is not allowed in {MODE_NAMES[self._mode]} mode"
        if action == "abort":
            self._abort("aborted by command")
            self._fired = True  # so that it ends as aborted, not refused
        elif action == "resume":
            self._begin(self._step, to_seconds(self._next_ns), True)
        elif not self._step.kind.resumable:
            return f"{self._step.label()} cannot be taken up again, so it can only be aborted"
        elif estimate is None or estimate.stale:
            return "navigation is stale"
        elif can_keep_station(parameters, estimate.state):
            self._station = station(parameters, estimate.state, action == "retreat")
            self._hold(estimate, to_seconds(self._next_ns))
        elif action == "hold":
            self._station = None
            self._hold(estimate, to_seconds(self._next_ns))
        else:
            return "the chaser is too fast or too far to retreat"
        self._change_mode(action)
        return ""

    def _advance(self, estimate: Estimate) -> int:
        """Act on guidance's progress. Gives the nanoseconds after this frame that are idle."""
        order, now_ns, next_ns = self._order, self._now_ns, self._next_ns
        progress, verdict = self._progress.read(now_ns), self._verdicts.read(now_ns)
        if progress is None or progress.order is not order or self._thrust_until_ns > next_ns:
            return 0
        if verdict is not None and verdict.is_pending_for(order):
            return 0
        if progress.end > to_seconds(next_ns):
            busy = self._released_until_ns > now_ns or estimate.age > 0.0
            # An order's last frame is a short one, so that it ends on a fresh measurement.
            idle_until = min(progress.wake, progress.end - order.tempo.frame)
            return 0 if busy else to_ns(idle_until) - next_ns
        if progress.again:
            self._order = order.again()
            self._orders.publish(self._order, now_ns)
            return 0
        if order.purpose == FLY and estimate.is_blind():
            if estimate.age > self._config.lost_time and not estimate.stale:
                self._fail(f"{order.step.label()}: {UNSEEN}")
            return 0
        steps = self._config.steps
        if order.purpose == ESCAPE:
            self._end(messages.ABORTED if self._fired else messages.REFUSED, self._reason)
        elif order.purpose == KEEP_STATION:
            self._hold(estimate, progress.next_start)
        elif order.purpose == PREVIEW:
            self._previewed = True
            self._begin(self._step, progress.next_start, False)
        elif self._step.index + 1 < len(steps):
            # What follows a law could not be planned until now.
            self._previewed = not self._step.kind.is_law
            self._fired = False
            self._begin(steps[self._step.index + 1], progress.next_start, False)
        else:
            self._status = messages.COMPLETE
            self._notify(INFO, "mission complete")
        return 0

    def _change_mode(self, trigger: str) -> bool:
        mode = TRANSITIONS[self._mode].get(trigger)
        if mode is None:
            return False
        self._mode = mode
        self._notify(WARNING if mode >= messages.ABORTING else INFO, f"mode: {MODE_NAMES[mode]}")
        return True

    def _begin(self, step: Step, start: float, interrupts: bool) -> None:
        self._step, self._cruise_ns = step, self._config.cruise_ns(step)
        self._issue(step, start, FLY if self._previewed else PREVIEW, interrupts)
        if self._previewed:
            self._notify(INFO, f"{step.label()} begins")

    def _hold(self, estimate: Estimate, start: float) -> None:
        parameters = self._parameters.read(self._now_ns)
        step = holding_step(parameters, self._step, estimate.state, self._station)
        self._issue(step, start, KEEP_STATION, True)

    def _fail(self, reason: str) -> None:
        if self._change_mode("failure"):
            self._abort(reason)

    def _abort(self, reason: str) -> None:
        self._reason = reason
        self._issue(self._step, to_seconds(self._next_ns), ESCAPE, True)

    def _issue(self, step: Step, start: float, purpose: int, interrupts: bool) -> None:
        self._order = self._config.order(step, start, purpose, interrupts)
        self._orders.publish(self._order, self._now_ns)
        if interrupts:
            self._released_until_ns = 0

    def _end(self, status: int, reason: str) -> None:
        self._status = status
        self._notify(ERROR, reason)

    def _notify(self, severity: int, text: str) -> None:
        self._notices.publish(Notice(severity, text), self._now_ns)
