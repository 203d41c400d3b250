"""Checks the measurements of another simulator's sensors, and holds them for the next frame."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from fsw import arguments
from fsw.astro.vector import Vec, cross, norm, unit
from fsw.link import messages
from fsw.model.sensors import GNSS, LIDAR, MOST_IN_A_FRAME, SensorModel
from hil.truth.mount import made_perpendicular

# A world that adds up its own time in floats may be this far ahead of the frame's.
_SLACK_NS = 1000
_LEAST_SINE = 1e-3


class _Held(NamedTuple):
    time_ns: int
    distance: float
    vector: Vec
    across: Vec | None
    attitude: tuple[float, Vec] | None


def _direction(name: str, given: Iterable[float]) -> Vec:
    vector = unit(arguments.vector(name, given))
    if not any(vector):
        raise ValueError(f"{name} must not be zero")
    return vector


def checked_time_ns(time_s: float, now_ns: int) -> int:
    """Return the time of a measurement, which may not be after that of the next step."""
    time_ns = round(1e9 * arguments.not_negative("time_s", time_s))
    if time_ns > now_ns + _SLACK_NS:
        raise ValueError(f"time_s is {time_s:g}, but the next step is at {now_ns / 1e9:g} s")
    return min(time_ns, now_ns)


class Measurements:
    """The newest measurements of a mission's sensors. Each method raises ValueError if misused."""

    def __init__(self, sensors: Sequence[SensorModel]) -> None:
        self._sensors = sensors
        self._held = [deque[_Held](maxlen=MOST_IN_A_FRAME) for _ in sensors]
        self._latest_ns = [-1] * len(sensors)

    def add(
        self,
        kind: str,
        sensor: str | None,
        time_s: float,
        now_ns: int,
        vector: Iterable[float],
        across: Iterable[float] | None = None,
        distance: float = 0.0,
        attitude: tuple[float, Vec] | None = None,
    ) -> None:
        """`vector` is a direction, or for GNSS a position. The next frame begins at `now_ns`."""
        index = self._index_of(kind, sensor)
        time_ns = checked_time_ns(time_s, now_ns)
        if time_ns <= self._latest_ns[index]:
            latest_s = self._latest_ns[index] / 1e9
            raise ValueError(f"time_s must be later than this sensor's last, {latest_s:g} s")
        if kind == GNSS:
            checked = arguments.vector("relative_r", vector)
        else:
            checked = _direction("direction", vector)
        side = None if across is None else _direction("across", across)
        if side is not None and norm(cross(side, checked)) < _LEAST_SINE:
            raise ValueError("across must not lie along direction")
        self._latest_ns[index] = time_ns
        self._held[index].append(_Held(time_ns, distance, checked, side, attitude))

    def take(
        self, frame: int, readings: list[tuple[Any, ...]], usual_across: Callable[[Vec], Vec]
    ) -> None:
        """Move them to a frame's readings. `usual_across` gives the default for a direction."""
        for sensor, held in zip(self._sensors, self._held, strict=True):
            for time_ns, distance, vector, side, attitude in held:
                head = (frame, len(readings), time_ns, sensor.index)
                if sensor.kind == GNSS:
                    readings.append(messages.Gnss(*head, vector))
                    continue
                across = made_perpendicular(side or usual_across(vector), vector)
                if sensor.kind == LIDAR:
                    readings.append(messages.Lidar(*head, distance, vector, across))
                else:
                    readings.append(messages.Camera(*head, vector, across))
                if attitude is not None:
                    head = (frame, len(readings), time_ns, sensor.index)
                    readings.append(messages.PortAttitude(*head, *attitude))
            held.clear()

    def _index_of(self, kind: str, name: str | None) -> int:
        named = {each.name: each.index for each in self._sensors if each.kind == kind}
        if not named:
            raise ValueError(f'the scenario has no [[sensor]] with kind = "{kind}"')
        if name is None and len(named) == 1:
            (name,) = named
        return named[arguments.choice("sensor", name, list(named))]
