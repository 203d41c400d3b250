"""Moves the mission from step to step, and sets the length of the next frame."""

from typing import Final

from fsw.config import FlightConfig
from fsw.guidance.steps import Step
from fsw.link.messages import ABORTED, COMPLETE, CUT_OFF, ERROR, FLYING, INFO, REFUSED, WARNING
from fsw.runtime.bus import Bus
from fsw.runtime.clock import to_ns, to_seconds
from fsw.topics import (
    COMMAND,
    FAILURE,
    NOTICE,
    ORDER,
    PACE,
    PROGRESS,
    RELEASE,
    SENSOR,
    VERDICT,
    Notice,
    Order,
    Pace,
)


class SequencerTask:
    """Runs after guidance, so that a new order takes effect at a frame boundary."""

    def __init__(self, bus: Bus, config: FlightConfig) -> None:
        self._config: Final = config
        self._sensor: Final = bus.latest(SENSOR, "sequencer")
        self._progress: Final = bus.latest(PROGRESS, "sequencer")
        self._verdicts: Final = bus.latest(VERDICT, "sequencer")
        self._failures: Final = bus.queue(FAILURE, "sequencer", 4)
        self._commands: Final = bus.queue(COMMAND, "sequencer", 4)
        self._releases: Final = bus.queue(RELEASE, "sequencer", 1)
        self._orders: Final = bus.publisher(ORDER)
        self._paces: Final = bus.publisher(PACE)
        self._notices: Final = bus.publisher(NOTICE)
        first = config.steps[0]
        self._order = Order(first, 0.0, config.frame_ns(first), "preview")
        self._cruise_ns = 0
        self._status = FLYING
        self._fired = False
        self._thrust_until_ns = 0
        self._released_until_ns = 0
        self._reason = ""

    def start(self) -> Order:
        """Issue the first order, once every task has subscribed."""
        if len(self._config.steps) > 1:
            self._orders.publish(self._order, 0)
        else:  # a lone step's own plan goes to the gate before any burn
            self._begin(self._config.steps[0], 0.0, 0)
        return self._order

    def run(self, now_ns: int) -> None:
        sensor = self._sensor.read(now_ns)
        if sensor is None:
            return
        while (command := self._commands.pop(now_ns)) is not None:
            self._fired = self._fired or command.actuator != CUT_OFF
            self._thrust_until_ns = command.start_ns + command.duration_ns
        while (release := self._releases.pop(now_ns)) is not None:
            self._released_until_ns = max(to_ns(release.burn.start), now_ns) + to_ns(
                release.duration
            )
        flown = self._order.step.index
        next_ns = now_ns + sensor.length_ns
        idle_ns = self._advance(now_ns, next_ns) if self._status == FLYING else 0
        frame_ns = self._order.frame_ns
        length_ns = max(frame_ns, min(self._cruise_ns, idle_ns // frame_ns * frame_ns))
        self._paces.publish(Pace(self._status, flown, length_ns), now_ns)

    def _advance(self, now_ns: int, next_ns: int) -> int:
        """Act on guidance's word. Returns how long nothing needs the full rate after next_ns."""
        order = self._order
        while (failure := self._failures.pop(now_ns)) is not None:
            if failure.order is order:
                self._fail(failure.reason, now_ns, next_ns)
                return 0
        progress, verdict = self._progress.read(now_ns), self._verdicts.read(now_ns)
        if progress is None or progress.order is not order or self._thrust_until_ns > next_ns:
            return 0
        if verdict is not None and verdict.proposal.order is order and not verdict.cleared:
            return 0
        if progress.end > to_seconds(next_ns):
            wake_ns = to_ns(min(progress.wake, progress.end))
            return 0 if self._released_until_ns > now_ns else wake_ns - next_ns
        if order.task == "escape":
            self._end_unfinished(now_ns)
        elif order.task == "preview":
            self._begin(order.step, progress.next_start, now_ns)
        elif order.step.index + 1 < len(self._config.steps):
            self._begin(self._config.steps[order.step.index + 1], progress.next_start, now_ns)
        else:
            self._status = COMPLETE
            self._notices.publish(Notice(INFO, "mission complete"), now_ns)
        return 0

    def _begin(self, step: Step, start: float, now_ns: int) -> None:
        self._fired = False
        self._cruise_ns = self._config.cruise_ns(step)
        self._order = Order(step, start, self._config.frame_ns(step), step.kind.task)
        self._orders.publish(self._order, now_ns)
        self._notices.publish(Notice(INFO, f"{step.label()} begins"), now_ns)

    def _fail(self, reason: str, now_ns: int, next_ns: int) -> None:
        order = self._order
        if order.task == "escape":
            self._notices.publish(Notice(WARNING, f"the escape is refused: {reason}"), now_ns)
            self._end_unfinished(now_ns)
            return
        self._reason = reason
        self._notices.publish(Notice(WARNING, "the mission is given up"), now_ns)
        self._order = Order(order.step, to_seconds(next_ns), order.frame_ns, "escape")
        self._orders.publish(self._order, now_ns)

    def _end_unfinished(self, now_ns: int) -> None:
        self._status = ABORTED if self._fired else REFUSED
        self._notices.publish(Notice(ERROR, self._reason), now_ns)
