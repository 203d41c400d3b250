"""Fires what the gate has released, and stops when the order fails."""

import math
from typing import Final

from fsw.astro.quaternion import rotate
from fsw.astro.vector import angle_between
from fsw.control.pulses import PulseTrain
from fsw.link.messages import WARNING
from fsw.model.estimate import Estimate
from fsw.runtime.clock import to_ns, to_seconds
from fsw.tasks.task import CurrentParameters, Task, Wiring
from fsw.tasks.topics import (
    COMMAND,
    ESTIMATE,
    FAILURE,
    NOTICE,
    ORDER,
    RELEASE,
    Failure,
    Notice,
    Order,
    Release,
)
from fsw.tasks.vehicle_topics import ATTITUDE, NO_TURN, TURN, Turn

# No burn that needs a slew is lit if the body is further than this from its line.
_MOST_POINTING_ERROR: Final = math.radians(3.0)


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
            self._begin(release, now_ns)
        estimate = self._estimates.read(now_ns)
        if estimate is None:
            self._cut_off(now_ns)
        elif self._pulses.has_more():
            self._fire(estimate, now_ns)

    def _begin(self, release: Release, now_ns: int) -> None:
        self._pulses.begin(release.burn, release.duration, now_ns)

    def _cut_off(self, now_ns: int) -> None:
        command = self._pulses.cut_off(now_ns)
        if command is not None:
            self._commands.publish(command, now_ns)

    def _fire(self, estimate: Estimate, now_ns: int) -> None:
        vehicle = self._parameters.read(now_ns).vehicle
        endurance = vehicle.endurance(estimate.state.mass) / estimate.thrust_scale
        self._command(now_ns, now_ns + to_ns(estimate.frame_length), vehicle.min_pulse, endurance)

    def _command(self, now_ns: int, until_ns: int, min_pulse: float, endurance: float) -> None:
        command = self._pulses.next_command(now_ns, until_ns, min_pulse, endurance)
        if self._pulses.ran_dry:
            self._notices.publish(Notice(WARNING, "a burn is cut short: the tank is empty"), now_ns)
        if command is not None:
            self._commands.publish(command, now_ns)


class VehicleBurnTask(BurnTask):
    """Its commands go to the control task, and it calls for the turn that an engine needs.

    They are given a pulse period early, and none is too short: control carries those over.
    """

    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring)
        self._airframe: Final = wiring.config.fitted().airframe
        self._attitudes: Final = wiring.latest(ATTITUDE)
        self._turns: Final = wiring.publisher(TURN)
        self._refusals: Final = wiring.publisher(FAILURE)
        self._turn = NO_TURN
        self._is_lit = False

    def _begin(self, release: Release, now_ns: int) -> None:
        super()._begin(release, now_ns)
        burn, engine, turn = release.burn, self._airframe.main_engine, NO_TURN
        end = max(burn.start, to_seconds(now_ns)) + release.duration + self._airframe.pwm_period
        if burn.motor:
            turn = Turn(burn, (1.0, 0.0, 0.0), end)
        elif burn.engine and engine is not None:
            turn = Turn(burn, engine.direction, end)
        self._call_for(turn, now_ns)

    def _cut_off(self, now_ns: int) -> None:
        super()._cut_off(now_ns)
        self._call_for(NO_TURN, now_ns)

    def _call_for(self, turn: Turn, now_ns: int) -> None:
        last = self._turn
        has_motor_on = self._is_lit and last.burn.motor and to_seconds(now_ns) < last.end
        if turn is not last and not has_motor_on:
            self._turn, self._is_lit = turn, False
            self._turns.publish(turn, now_ns)

    def _fire(self, estimate: Estimate, now_ns: int) -> None:
        until_ns = now_ns + to_ns(estimate.frame_length + self._airframe.pwm_period)
        if not self._pulses.starts_before(until_ns):
            return
        if self._turn is not NO_TURN and not self._is_lit and not self._has_turned(now_ns):
            self._give_up(now_ns)
            return
        self._is_lit = True
        vehicle = self._parameters.read(now_ns).vehicle.firing(self._turn.burn)
        self._command(now_ns, until_ns, 0.0, vehicle.endurance(estimate.state.mass))

    def _has_turned(self, now_ns: int) -> bool:
        attitude, turn = self._attitudes.read(now_ns), self._turn
        if attitude is None:
            return False
        return angle_between(rotate(attitude.q, turn.axis), turn.burn.dv) < _MOST_POINTING_ERROR

    def _give_up(self, now_ns: int) -> None:
        self._cut_off(now_ns)
        order = self._order
        if order is not None:
            reason = f"{order.step.label()}: the vehicle has not turned to its burn in time"
            self._refusals.publish(Failure(order, reason), now_ns)
