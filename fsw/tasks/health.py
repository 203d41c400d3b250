"""Watches what the other tasks produce, and declares a fault when flying on would be blind."""

from typing import Final

from fsw.control.pulses import ThrustCommand
from fsw.link.messages import THRUSTER, WARNING
from fsw.model.estimate import Estimate
from fsw.runtime.clock import to_seconds
from fsw.tasks.task import Task, Wiring
from fsw.tasks.topics import (
    COMMAND,
    ESTIMATE,
    FAULT,
    FRAME,
    NOTICE,
    ORDER,
    PROGRESS,
    VERDICT,
    WEAK_THRUST,
    Frame,
    Notice,
)

# No solve or check is allowed nearly this much work, so one that takes longer is stuck.
_LONGEST_SILENCE: Final = 100_000  # runs of this task
# Shares of the expected fuel flow under which the thruster is dead, or weak.
_DEAD: Final = 0.1
_WEAK: Final = 0.85
_LEAST_EVIDENCE: Final = 0.1  # seconds of commanded thrust


class HealthTask(Task):
    """Checks the executive, navigation, guidance and the thruster.

    A task that raises is not its business: the executive contains that, and the computer goes safe.
    """

    def __init__(self, wiring: Wiring) -> None:
        config = wiring.config
        self._lost_time: Final = config.lost_time
        self._most_overruns: Final = config.overrun_limit if config.overrun_policy == "safe" else 0
        self._mass_flow: Final = config.parameters.vehicle.mass_flow
        self._frames: Final = wiring.latest(FRAME)
        self._estimates: Final = wiring.latest(ESTIMATE)
        self._orders: Final = wiring.latest(ORDER)
        self._progress: Final = wiring.latest(PROGRESS)
        self._verdicts: Final = wiring.latest(VERDICT)
        self._commands: Final = wiring.queue(COMMAND, 32)
        self._faults: Final = wiring.publisher(FAULT)
        self._weak_thrust: Final = wiring.publisher(WEAK_THRUST)
        self._notices: Final = wiring.publisher(NOTICE)
        self._pending: Final[list[ThrustCommand]] = []
        self._checked_ns = 0
        self._mass = 0.0
        self._late = 0
        self._silence = 0
        self._heard_ns = -1
        self._suspect = 0

    def run(self, now_ns: int) -> None:
        frame, estimate = self._frames.read(now_ns), self._estimates.read(now_ns)
        if frame is None:
            return
        fault = (
            self._check_executive(frame)
            or self._check_navigation(frame, estimate)
            or self._check_guidance(now_ns)
            or self._check_thruster(frame, estimate)
        )
        if fault:
            self._faults.publish(fault, now_ns)

    def _check_executive(self, frame: Frame) -> str:
        if frame.overruns + frame.skipped > self._late:
            self._late = frame.overruns + frame.skipped
            text = f"so far {frame.overruns} frames have overrun and {frame.skipped} were skipped"
            self._notices.publish(Notice(WARNING, text), frame.time_ns)
        return (
            f"{frame.overruns} frames have overrun"
            if 0 < self._most_overruns <= frame.overruns
            else ""
        )

    def _check_navigation(self, frame: Frame, estimate: Estimate | None) -> str:
        blind = to_seconds(frame.time_ns) if estimate is None else estimate.age
        lost = blind > self._lost_time and (estimate is None or estimate.stale)
        return f"navigation has had no measurement for {blind:.0f} s" if lost else ""

    def _check_guidance(self, now_ns: int) -> str:
        order, progress = self._orders.read(now_ns), self._progress.read(now_ns)
        verdict = self._verdicts.read(now_ns)
        checking = verdict is not None and order is not None and verdict.is_pending_for(order)
        asleep = (
            progress is not None and progress.order is order and progress.wake > to_seconds(now_ns)
        )
        heard_ns = max(self._orders.stamp_ns, self._progress.stamp_ns, self._verdicts.stamp_ns)
        self._silence = 0 if asleep or heard_ns != self._heard_ns else self._silence + 1
        self._heard_ns = heard_ns
        if order is None or self._silence <= _LONGEST_SILENCE:
            return ""
        return f"task {'gate' if checking else order.task} is stuck"

    def _check_thruster(self, frame: Frame, estimate: Estimate | None) -> str:
        """Compares the fuel that has gone with the time for which thrust was commanded."""
        pending, sensor = self._pending, frame.sensor
        while (command := self._commands.pop(frame.time_ns)) is not None:
            pending.append(command)
        if sensor is None or estimate is None or not sensor.mass > 0.0:
            return ""
        commanded = _thrust_time(pending, self._checked_ns, sensor.time_ns)
        if 0.0 < commanded < _LEAST_EVIDENCE:
            return ""
        used, self._mass, self._checked_ns = self._mass - sensor.mass, sensor.mass, sensor.time_ns
        while len(pending) > 1 and pending[1].start_ns <= sensor.time_ns:
            pending.pop(0)
        if commanded == 0.0 or used < 0.0:
            return ""
        share = used / (commanded * self._mass_flow)
        self._suspect = self._suspect + 1 if share < _WEAK * estimate.thrust_scale else 0
        # Once could be a command that was lost on the wire.
        if self._suspect < 2:
            return ""
        if share < _DEAD:
            return "the thruster is dead: it is commanded, and no fuel flows"
        self._suspect = 0
        self._weak_thrust.publish(share, frame.time_ns)
        text = f"the thruster is weak: it gives {100.0 * share:.0f}% of its nominal thrust"
        self._notices.publish(Notice(WARNING, text), frame.time_ns)
        return ""


def _thrust_time(commands: list[ThrustCommand], from_ns: int, to_ns: int) -> float:
    """The seconds of thrust commanded in an interval. Each command ends the one before."""
    total_ns = 0
    for index, command in enumerate(commands):
        end_ns = min(command.start_ns + command.duration_ns, to_ns)
        if index + 1 < len(commands):
            end_ns = min(end_ns, commands[index + 1].start_ns)
        if command.actuator == THRUSTER:
            total_ns += max(0, end_ns - max(command.start_ns, from_ns))
    return to_seconds(total_ns)
