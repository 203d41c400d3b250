"""Holds the attitude, and delivers the released delta-v, with the thrusters' pulses."""

import math
from typing import Final

from fsw.astro.vector import scale
from fsw.control.attitude_law import BURNING, COASTING, DOCKING
from fsw.control.checkout import Checkout
from fsw.control.controller import Controller
from fsw.control.firing_log import Volley
from fsw.control.pointing import Reference, TargetPointing, along
from fsw.link.messages import CUT_OFF, THRUSTER
from fsw.navigation.attitude_filter import Attitude
from fsw.runtime.clock import to_seconds
from fsw.tasks.task import Task, Wiring
from fsw.tasks.topics import COMMAND, ESTIMATE, ORDER, Order
from fsw.tasks.vehicle_topics import (
    ATTITUDE,
    CONTROL_FRAME,
    NO_TURN,
    PULSES,
    STEERING,
    TEST_FIRE,
    TEST_FIRED,
    THRUSTERS,
    TURN,
    ThrusterHealth,
)

# On a coast it points to within this angle, or this share of the narrowest field of view.
_DEADBAND: Final = math.radians(2.0)
_FIELD_SHARE: Final = 0.12
# Nothing is fired on an attitude that is older than this, in seconds.
_OLDEST_ATTITUDE: Final = 2.0
# A search that has found nothing after so many pulse periods is helped by test-firing.
_PATIENT_PERIODS: Final = 2.0
_TEST_ROUNDS: Final = 2
_JUDGING_PERIODS: Final = 2.0


class ControlTask(Task):
    def __init__(self, wiring: Wiring) -> None:
        config = wiring.config
        fitted, parameters = config.fitted(), config.parameters
        fields = [_FIELD_SHARE * each.field for each in config.sensors if each.has_bearing]
        self._controller: Final = Controller(fitted.capability, min([_DEADBAND, *fields]))
        self._pointing: Final = TargetPointing(fitted.airframe, parameters.body, parameters.epoch)
        self._period: Final[float] = fitted.airframe.pwm_period
        self._lead: Final[float] = to_seconds(config.lead_ns)
        self._frames: Final = wiring.latest(CONTROL_FRAME)
        self._attitudes: Final = wiring.latest(ATTITUDE)
        self._estimates: Final = wiring.latest(ESTIMATE)
        self._orders: Final = wiring.latest(ORDER)
        self._steerings: Final = wiring.latest(STEERING)
        self._turns: Final = wiring.latest(TURN)
        self._healths: Final = wiring.latest(THRUSTERS)
        self._commands: Final = wiring.queue(COMMAND, 4)
        self._test_requests: Final = wiring.queue(TEST_FIRE, 1)
        self._pulses: Final = wiring.publisher(PULSES)
        self._tests_done: Final = wiring.publisher(TEST_FIRED)
        self._health: ThrusterHealth | None = None
        self._turn = NO_TURN
        self._along: Reference | None = None
        self._help_from = math.inf
        self._tested: Order | None = None  # the order whose test-firing is under way
        self._judged_at = math.inf

    def run(self, now_ns: int) -> None:
        frame, now, controller = self._frames.read(now_ns), to_seconds(now_ns), self._controller
        if frame is None:
            return
        estimate, attitude = self._estimates.read(now_ns), self._attitudes.read(now_ns)
        if estimate is not None:
            self._pointing.follow(estimate.state)
            controller.mass = estimate.state.mass
        was_searching = controller.is_searching
        self._follow_health(now, now_ns)
        volley, length = self._take_commands(now_ns), to_seconds(frame.length_ns)
        if attitude is None or now - self._lead - attitude.time > _OLDEST_ATTITUDE:
            volley = controller.cut_off(now_ns) or volley
        elif controller.is_searching and not was_searching:
            volley = controller.pause(now_ns, attitude) or volley
        elif attitude.rate_time > -math.inf and controller.is_due(now, length):
            self._arrange_tests(now, now_ns)
            volley = self._begin_period(attitude, now, now_ns, length) or volley
        if volley is not None:
            self._pulses.publish(volley, now_ns)

    def _follow_health(self, now: float, now_ns: int) -> None:
        health, controller = self._healths.read(now_ns), self._controller
        if health is None or health is self._health:
            return
        self._health, controller.thrusters = health, health.thrusters
        controller.count_on(health.capability)
        controller.is_searching = health.suspect is not None
        if controller.is_searching:
            self._help_from = min(self._help_from, now + _PATIENT_PERIODS * self._period)
            return
        self._help_from = math.inf
        if self._tested is None:
            controller.checkout = None

    def _take_commands(self, now_ns: int) -> Volley | None:
        volley: Volley | None = None
        while (command := self._commands.pop(now_ns)) is not None:
            if command.actuator == CUT_OFF:
                volley = self._controller.cut_off(now_ns) or volley
            elif command.actuator == THRUSTER:
                start, duration = to_seconds(command.start_ns), to_seconds(command.duration_ns)
                dv = scale(command.direction, command.delta_v)
                self._controller.demand.add(start, duration, dv)
        return volley

    def _arrange_tests(self, now: float, now_ns: int) -> None:
        controller, health, asked = self._controller, self._health, self._test_requests.pop(now_ns)
        if asked is not None:
            self._tested, self._judged_at = asked, math.inf
            controller.checkout = Checkout(controller.thrusters, _TEST_ROUNDS, 0)
        tested = self._tested
        if tested is not None and tested is not self._orders.read(now_ns):
            self._tested = controller.checkout = None
        elif tested is not None and controller.checkout is None:
            judging = self._lead + _JUDGING_PERIODS * self._period
            self._judged_at = min(self._judged_at, now + judging)
            if now >= self._judged_at:
                self._tested = None
                self._tests_done.publish(tested, now_ns)
        if now >= self._help_from and controller.checkout is None and health is not None:
            controller.checkout = Checkout(controller.thrusters, 1, health.suspect or 0)

    def _begin_period(
        self, attitude: Attitude, now: float, now_ns: int, frame: float
    ) -> Volley | None:
        turn, steering = self._turns.read(now_ns) or NO_TURN, self._steerings.read(now_ns)
        if turn is not self._turn:
            self._turn, self._along = turn, None
        is_turned = now < turn.end
        if is_turned:
            wanted = self._along = self._along or along(now, attitude.q, turn.axis, turn.burn.dv)
            mode = BURNING
        elif steering is not None and steering.order is self._orders.read(now_ns):
            wanted, mode = Reference(steering.time, steering.q, steering.rate), DOCKING
        else:
            wanted, mode = self._pointing.reference(now, attitude.q), COASTING
        if mode != COASTING:
            self._pointing.forget()
        is_lit = is_turned and turn.burn.engine
        return self._controller.step(now_ns, frame, attitude, wanted, mode, is_lit)
