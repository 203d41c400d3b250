"""Turns released burns into time-tagged thruster commands."""

from typing import Final

from fsw.astro.vector import ZERO, Vec, norm, unit
from fsw.link.messages import CUT_OFF, MOTOR, THRUSTER, WARNING
from fsw.runtime.clock import to_ns, to_seconds
from fsw.tasks.task import Task, Wiring
from fsw.tasks.topics import (
    COMMAND,
    CUT_SHORT,
    ESTIMATE,
    FAILURE,
    NOTICE,
    ORDER,
    RELEASE,
    Estimate,
    Notice,
    Order,
    Release,
    ThrustCommand,
)

# A dead link leaves at most this much thrust commanded, or one frame's worth.
LONGEST_COMMAND_NS: Final = 2_000_000_000


class BurnTask(Task):
    def __init__(self, wiring: Wiring) -> None:
        parameters = wiring.config.parameters
        self._vehicle: Final = parameters.vehicle
        self._releases: Final = wiring.queue(RELEASE, 1)
        self._failures: Final = wiring.queue(FAILURE, 4)
        self._estimates: Final = wiring.latest(ESTIMATE)
        self._commands: Final = wiring.publisher(COMMAND)
        self._notices: Final = wiring.publisher(NOTICE)
        self._orders: Final = wiring.latest(ORDER)
        self._cut_short: Final = wiring.publisher(CUT_SHORT)
        self._order: Order | None = None
        self._failed = False
        self._direction: Vec = ZERO
        self._motor_delta_v = 0.0
        self._next_start_ns = 0
        self._left_ns = 0
        self._on_until_ns = -1
        self._motor_until_ns = 0

    def run(self, now_ns: int) -> None:
        order = self._orders.read(now_ns)
        if order is not None and order is not self._order:
            self._order, self._failed = order, False
            if order.interrupts:
                self._cut_off(now_ns)
        while (failure := self._failures.pop(now_ns)) is not None:
            if failure.order is order:
                self._failed = True
                self._cut_off(now_ns)
        release = self._releases.pop(now_ns)
        if release is not None and release.order is order and not self._failed:
            self._accept(release, now_ns)
        estimate = self._estimates.read(now_ns)
        if estimate is None or estimate.stale:
            if order is not None and (self._left_ns > 0 or self._on_until_ns > now_ns):
                self._cut_short.publish(order, now_ns)
                text = "a burn is inhibited: navigation is stale"
                self._notices.publish(Notice(WARNING, text), now_ns)
            self._cut_off(now_ns)
        elif self._left_ns > 0:
            frame_end_ns = now_ns + to_ns(estimate.frame_length)
            if self._next_start_ns < frame_end_ns:
                self._fire(estimate, now_ns, frame_end_ns)

    def _accept(self, release: Release, now_ns: int) -> None:
        burn = release.burn
        self._direction = unit(burn.dv)
        self._motor_delta_v = norm(burn.dv) if burn.motor else 0.0
        self._next_start_ns = max(to_ns(burn.start), now_ns, self._motor_until_ns)
        self._left_ns = to_ns(release.duration)

    def _cut_off(self, now_ns: int) -> None:
        self._left_ns = 0
        if self._on_until_ns > now_ns:
            self._on_until_ns = now_ns
            self._commands.publish(ThrustCommand(CUT_OFF, now_ns, 0, ZERO, 0.0), now_ns)

    def _fire(self, estimate: Estimate, now_ns: int, frame_end_ns: int) -> None:
        start_ns = max(self._next_start_ns, now_ns)
        if self._motor_delta_v > 0.0:
            command = ThrustCommand(
                MOTOR, start_ns, self._left_ns, self._direction, self._motor_delta_v
            )
            self._commands.publish(command, now_ns)
            self._motor_until_ns, self._left_ns = start_ns + self._left_ns, 0
            return
        shortest_ns = to_ns(self._vehicle.min_pulse)
        duration_ns = min(
            self._left_ns, max(LONGEST_COMMAND_NS, frame_end_ns - start_ns, shortest_ns)
        )
        self._left_ns -= duration_ns
        endurance = self._vehicle.endurance(estimate.state.mass) / estimate.thrust_scale
        endurance -= to_seconds(max(0, min(self._on_until_ns, start_ns) - now_ns))
        if endurance < to_seconds(duration_ns):
            duration_ns, self._left_ns = to_ns(endurance), 0
            self._notices.publish(Notice(WARNING, "a burn is cut short: the tank is empty"), now_ns)
        already_on = self._on_until_ns >= start_ns
        if duration_ns <= 0 or (duration_ns < shortest_ns and not already_on):
            return
        self._next_start_ns = self._on_until_ns = start_ns + duration_ns
        self._commands.publish(
            ThrustCommand(THRUSTER, start_ns, duration_ns, self._direction, 0.0), now_ns
        )
