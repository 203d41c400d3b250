"""Turns each sensor packet into an estimate."""

from typing import Final

from fsw.astro.vector import add, is_finite, norm, scale
from fsw.guidance.mission import Mission
from fsw.guidance.navigator import Navigator
from fsw.guidance.state import State
from fsw.guidance.uncertainty import unfiltered
from fsw.guidance.vehicle import Burn
from fsw.link.messages import CUT_OFF, MOTOR, WARNING, Sensor
from fsw.runtime.bus import Bus
from fsw.runtime.clock import to_seconds
from fsw.topics import COMMAND, ESTIMATE, NOTICE, SENSOR, Command, Estimate, Notice

_LEAST_THRUST_SCALE: Final = 0.1


def _is_usable(sensor: Sensor) -> bool:
    return sensor.valid and is_finite(sensor.relative_r) and is_finite(sensor.relative_v)


def _as_measured(sensor: Sensor) -> State:
    r, v = add(sensor.target_r, sensor.relative_r), add(sensor.target_v, sensor.relative_v)
    return State(to_seconds(sensor.time_ns), sensor.target_r, sensor.target_v, r, v, sensor.mass)


class RawNavigationTask:
    """The latest measurement, as it is."""

    def __init__(self, bus: Bus, mission: Mission) -> None:
        self._errors: Final = mission.errors
        self._sensor: Final = bus.latest(SENSOR, "navigation")
        self._estimates: Final = bus.publisher(ESTIMATE)

    def run(self, now_ns: int) -> None:
        sensor = self._sensor.read(now_ns)
        if sensor is None or not _is_usable(sensor):
            return
        uncertainty = unfiltered(self._errors, norm(sensor.relative_r))
        estimate = Estimate(_as_measured(sensor), uncertainty, 1.0, to_seconds(sensor.length_ns))
        self._estimates.publish(estimate, now_ns)


class FilterNavigationTask:
    def __init__(self, bus: Bus, mission: Mission) -> None:
        self._mission: Final = mission
        self._sensor: Final = bus.latest(SENSOR, "navigation")
        self._commands: Final = bus.queue(COMMAND, "navigation", 4)
        self._estimates: Final = bus.publisher(ESTIMATE)
        self._notices: Final = bus.publisher(NOTICE)
        self._navigator: Navigator | None = None
        self._on_track = True

    def run(self, now_ns: int) -> None:
        sensor = self._sensor.read(now_ns)
        if sensor is None:
            return
        navigator = self._navigator
        if navigator is None:
            if not _is_usable(sensor):
                return
            navigator = self._navigator = Navigator(self._mission, _as_measured(sensor))
        else:
            self._advance(navigator, sensor, now_ns)
        thrust_scale = max(1.0 + navigator.filter.s, _LEAST_THRUST_SCALE)
        uncertainty, length = navigator.filter.uncertainty(), to_seconds(sensor.length_ns)
        self._estimates.publish(
            Estimate(navigator.state, uncertainty, thrust_scale, length), now_ns
        )

    def _advance(self, navigator: Navigator, sensor: Sensor, now_ns: int) -> None:
        while (command := self._commands.pop(now_ns)) is not None:
            navigator.predict(to_seconds(command.start_ns))
            navigator.ignite(self._nominal_burn(command, navigator.state.mass))
        navigator.predict(to_seconds(sensor.time_ns))
        if _is_usable(sensor):
            on_track = navigator.correct(sensor.relative_r, sensor.relative_v)
            if self._on_track and not on_track:
                text = "a measurement was far from the prediction: the filter restarts from it"
                self._notices.publish(Notice(WARNING, text), now_ns)
            self._on_track = on_track
        navigator.anchor(sensor.target_r, sensor.target_v, sensor.mass)

    def _nominal_burn(self, command: Command, mass: float) -> Burn | None:
        if command.actuator == CUT_OFF:
            return None
        start, duration = to_seconds(command.start_ns), to_seconds(command.duration_ns)
        if command.actuator == MOTOR:
            return Burn(start, duration, scale(command.direction, command.delta_v), 0.0, True)
        return self._mission.vehicle.timed_burn(start, duration, command.direction, mass)
