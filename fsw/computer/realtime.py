"""A mission in real time: frames run by the clock, on whichever sensor packets have come."""

from typing import Final

from fsw.computer.computer import FlightComputer
from fsw.computer.downlink import Message
from fsw.link.messages import NO_SENSOR_LAG, REPORTS, Sensor
from fsw.runtime.clock import Clock
from fsw.runtime.pacer import Pacer
from fsw.tasks.topics import NO_READINGS, Reading

_HELD_SENSORS: Final = 64
_HELD_REPORTS: Final = 128
_RESENT_IN_A_FRAME: Final = 1


class Stream:
    """Paces the frames, and sends each report again until a sensor packet confirms it."""

    def __init__(self, computer: FlightComputer, clock: Clock, speed: float) -> None:
        config = computer.config
        self._computer: Final = computer
        self._clock: Final = clock
        self._period_ns: Final = max(1, round(config.shortest_frame_ns / speed))
        self._catch_up: Final = config.overrun_limit if config.overrun_policy == "catch_up" else 0
        self._round_trip: Final = config.lead_frames + 2
        self._sensors: Final[list[tuple[Sensor, list[Reading]]]] = []
        self._unconfirmed: Final[list[tuple[int, Message]]] = []
        self._pacer: Pacer | None = None
        self._newest = -1
        self._final: list[Message] = []

    def due_ns(self) -> int | None:
        return None if self._pacer is None or self._final else self._pacer.due_ns()

    def take(self, sensor: Sensor, readings: list[Reading] | None) -> list[Message]:
        """Hold a sensor packet for its frame. After the mission, answer it with the last Answer.

        One that lacks any of its readings counts as lost, so that a replay knows what was used.
        """
        while self._unconfirmed and self._unconfirmed[0][1][0] < sensor.reports:
            self._unconfirmed.pop(0)
        if self._final:
            return [report for _, report in self._unconfirmed[:_RESENT_IN_A_FRAME]] + self._final
        if sensor.frame > self._newest:
            now_ns = self._clock()
            pacer = self._pacer = self._pacer or Pacer(
                self._period_ns, self._catch_up, sensor.frame, now_ns
            )
            pacer.follow(sensor.frame, now_ns)
            self._newest = sensor.frame
            if readings is not None:
                self._sensors.append((sensor, readings))
            del self._sensors[:-_HELD_SENSORS]
        return []

    def poll(self) -> list[Message]:
        """Runs the next frame, if it is due."""
        pacer, computer, now_ns = self._pacer, self._computer, self._clock()
        if pacer is None or self._final or now_ns < pacer.due_ns():
            return []
        pacer.skip_late_frames(now_ns)
        frame, due_ns, overruns = pacer.frame, pacer.due_ns(), computer.executive.frames.overruns
        # A frame that is being caught up is late already; it overruns only by its own length.
        deadline_ns = (due_ns if now_ns < due_ns + pacer.period_ns else now_ns) + pacer.period_ns
        sensor, readings = self._inputs_for(frame)
        packets = computer.run_frame(frame, sensor, overruns, due_ns, deadline_ns, readings)
        pacer.frame += 1
        if computer.ended:
            self._final = packets[-1:]
        overdue = [
            report
            for sent, report in self._unconfirmed[:_RESENT_IN_A_FRAME]
            if frame - sent > self._round_trip
        ]
        self._unconfirmed.extend([(frame, each) for each in packets if isinstance(each, REPORTS)])
        del self._unconfirmed[:-_HELD_REPORTS]
        return overdue + packets

    def _inputs_for(self, frame: int) -> tuple[Sensor | None, list[Reading]]:
        """The newest packet that is not from the future. Each is used once at most."""
        sensor, readings = None, NO_READINGS
        while self._sensors and self._sensors[0][0].frame <= frame:
            sensor, readings = self._sensors.pop(0)
        if sensor is None or frame - sensor.frame >= NO_SENSOR_LAG:
            return None, NO_READINGS
        return sensor, readings
