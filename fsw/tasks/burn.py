"""Fires what the gate has released, and stops when the order fails."""

from typing import Final

from fsw.control.pulses import PulseTrain
from fsw.link.messages import WARNING
from fsw.model.estimate import Estimate
from fsw.runtime.clock import to_ns
from fsw.tasks.task import CurrentParameters, Task, Wiring
from fsw.tasks.topics import (
    COMMAND,
    ESTIMATE,
    FAILURE,
    NOTICE,
    ORDER,
    RELEASE,
    Notice,
    Order,
)


class BurnTask(Task):
    def __init__(self, wiring: Wiring) -> None:
        self._parameters: Final = CurrentParameters(wiring)
        self._releases: Final = wiring.queue(RELEASE, 1)
        self._failures: Final = wiring.queue(FAILURE, 4)
        self._estimates: Final = wiring.latest(ESTIMATE)
        self._orders: Final = wiring.latest(ORDER)
        self._commands: Final = wiring.publisher(COMMAND)
        self._notices: Final = wiring.publisher(NOTICE)
        self._pulses: Final = PulseTrain()
        self._order: Order | None = None
        self._failed = False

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
            self._pulses.begin(release.burn, release.duration, now_ns)
        estimate = self._estimates.read(now_ns)
        if estimate is None:
            self._cut_off(now_ns)
        elif self._pulses.has_more():
            self._fire(estimate, now_ns)

    def _cut_off(self, now_ns: int) -> None:
        command = self._pulses.cut_off(now_ns)
        if command is not None:
            self._commands.publish(command, now_ns)

    def _fire(self, estimate: Estimate, now_ns: int) -> None:
        vehicle = self._parameters.read(now_ns).vehicle
        endurance = vehicle.endurance(estimate.state.mass) / estimate.thrust_scale
        frame_end_ns = now_ns + to_ns(estimate.frame_length)
        command = self._pulses.next_command(now_ns, frame_end_ns, vehicle.min_pulse, endurance)
        if self._pulses.ran_dry:
            self._notices.publish(Notice(WARNING, "a burn is cut short: the tank is empty"), now_ns)
        if command is not None:
            self._commands.publish(command, now_ns)
