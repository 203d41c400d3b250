"""Turns sensor packets into an estimate for the time at which commands can start."""

import math
from typing import Final

from fsw.astro.vector import add, is_finite, scale
from fsw.control.pulses import ThrustCommand
from fsw.link.messages import CUT_OFF, MOTOR, Sensor
from fsw.model import faults
from fsw.model.estimate import FRAMES_BEFORE_STALE, Estimate
from fsw.model.faults import Fault
from fsw.model.parameters import Parameters
from fsw.model.state import State
from fsw.model.uncertainty import unfiltered
from fsw.model.vehicle import Burn
from fsw.navigation.navigator import Navigator
from fsw.navigation.screening import Screening
from fsw.runtime.clock import to_seconds
from fsw.safety.responses import WAIT, action_for
from fsw.tasks.task import CurrentParameters, Task, Wiring
from fsw.tasks.topics import COMMAND, ESTIMATE, FAULT, FRAME, WEAK_THRUST

_LEAST_THRUST_SCALE: Final = 0.05
_TIME_ROUNDING: Final = 1e-6  # s
# A sensor packet that comes this many frames late is of no use: the filter has moved on.
_LATEST_PACKET: Final = 20.0
_STALE: Final = Fault(faults.STALE, "navigation is stale: the chaser flies on its propagated state")
_NOT_A_NUMBER: Final = Fault(
    faults.BAD_MEASUREMENT, "a sensor packet is dropped: its target state or mass is not a number"
)
_TOO_LATE: Final = Fault(faults.BAD_MEASUREMENT, "a sensor packet is dropped: it came too late")


class NavigationTask(Task):
    def __init__(self, wiring: Wiring) -> None:
        config = wiring.config
        self._parameters: Parameters = config.parameters
        self._current_parameters: Final = CurrentParameters(wiring)
        self._filtered: Final = config.parameters.errors.filtered
        self._screening: Final = Screening(self._filtered)
        self._stale_time: Final = config.stale_time
        self._lead: Final = to_seconds(config.lead_ns)
        self._frames: Final = wiring.latest(FRAME)
        self._commands: Final = wiring.queue(COMMAND, 4)
        self._weak_thrust: Final = wiring.queue(WEAK_THRUST, 1)
        self._estimates: Final = wiring.publisher(ESTIMATE)
        self._faults: Final = wiring.publisher(FAULT)
        self._navigator: Navigator | None = None
        self._stale = False
        self._complaint = ""

    def run(self, now_ns: int) -> None:
        frame, navigator, now = self._frames.read(now_ns), self._navigator, to_seconds(now_ns)
        if frame is None:
            return
        sensor, length = frame.sensor, to_seconds(frame.length_ns)
        self._parameters = self._current_parameters.read(now_ns)
        if navigator is not None:
            navigator.parameters = self._parameters
            self._take_commands(navigator, now_ns)
        if sensor is not None:
            self._complain(self._take_sensor(sensor), now_ns)
        navigator = self._navigator
        if navigator is None:
            return
        if sensor is None:
            navigator.predict(now - self._lead - _LATEST_PACKET * length)
        state = navigator.forecast(now) if navigator.state.time < now else navigator.state
        age = max(0.0, now - self._lead - self._screening.taken_at - _TIME_ROUNDING)
        stale = age > max(self._stale_time, FRAMES_BEFORE_STALE * length)
        if stale and not self._stale:
            self._faults.publish(_STALE, now_ns)
        self._stale = stale
        known = navigator.filter.uncertainty(stale)
        if not self._filtered and age == 0.0:
            known = unfiltered(self._parameters.errors, state.range())
        thrust_scale = max(1.0 + navigator.filter.s, _LEAST_THRUST_SCALE)
        taken_at, restarts = self._screening.taken_at, self._screening.restarts
        estimate = Estimate(state, known, thrust_scale, length, age, stale, taken_at, restarts)
        self._estimates.publish(estimate, now_ns)

    def _take_commands(self, navigator: Navigator, now_ns: int) -> None:
        while (command := self._commands.pop(now_ns)) is not None:
            start = to_seconds(command.start_ns)
            navigator.command(start, self._nominal_burn(command, navigator.mass_at(start)))
        share = self._weak_thrust.pop(now_ns)
        if share is not None:
            navigator.rescale(share)

    def _take_sensor(self, sensor: Sensor) -> Fault | None:
        """Bring the filter up to a packet. Gives what was wrong with it, if anything was."""
        navigator, time = self._navigator, to_seconds(sensor.time_ns)
        target_r, target_v = sensor.target_r, sensor.target_v
        r, v = sensor.relative_r, sensor.relative_v
        if not (is_finite(target_r) and is_finite(target_v) and 0.0 < sensor.mass < math.inf):
            return _NOT_A_NUMBER
        problem = self._screening.inspect(sensor.valid, r, v)
        if navigator is None:
            if problem is None:
                first = State(
                    time, target_r, target_v, add(target_r, r), add(target_v, v), sensor.mass
                )
                self._navigator = Navigator(self._parameters, first)
                self._screening.taken_at = time
            return problem
        if time < navigator.state.time:
            return _TOO_LATE
        navigator.predict(time)
        navigator.weigh(sensor.mass)
        if problem is None:
            problem = self._screening.offer(navigator, r, v)
        navigator.anchor(target_r, target_v, sensor.mass)
        return problem

    def _complain(self, problem: Fault | None, now_ns: int) -> None:
        """Report a fault once, and not again for as long as it lasts."""
        if problem is None:
            self._complaint = ""
        elif problem.detail != self._complaint and action_for(problem) != WAIT:
            self._complaint = problem.detail
            self._faults.publish(problem, now_ns)

    def _nominal_burn(self, command: ThrustCommand, mass: float) -> Burn | None:
        if command.actuator == CUT_OFF:
            return None
        start, duration = to_seconds(command.start_ns), to_seconds(command.duration_ns)
        if command.actuator == MOTOR:
            return Burn(start, duration, scale(command.direction, command.delta_v), 0.0, True)
        return self._parameters.vehicle.timed_burn(start, duration, command.direction, mass)
