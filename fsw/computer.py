"""One mission on the flight computer: a sensor packet in, one frame, the packets out."""

from typing import Any, Final

from fsw.astro.vector import ZERO
from fsw.config import FlightConfig
from fsw.link.messages import (
    ABORTED,
    CUT_OFF,
    ERROR,
    FLYING,
    NO_COMMAND,
    Answer,
    Event,
    Goal,
    Sensor,
)
from fsw.runtime.bus import Bus
from fsw.runtime.clock import Clock, to_ns
from fsw.runtime.executive import Executive
from fsw.tables import Tables
from fsw.topics import (
    ARRIVAL,
    COMMAND,
    NOTICE,
    ORDER,
    PACE,
    SENSOR,
    TELEMETRY,
    Command,
    Notice,
    Pace,
)

_IDLE: Final = Command(NO_COMMAND, 0, 0, ZERO, 0.0)


class FlightComputer:
    def __init__(self, config: FlightConfig, clock: Clock) -> None:
        bus = Bus()
        self._clock: Final = clock
        self._sensors: Final = bus.publisher(SENSOR)
        self._notices_out: Final = bus.publisher(NOTICE)
        self._orders: Final = bus.queue(ORDER, "executive", 1)
        self._paces: Final = bus.latest(PACE, "downlink")
        self._commands: Final = bus.queue(COMMAND, "downlink", 2)
        self._notices: Final = bus.queue(NOTICE, "downlink", 16)
        self._telemetry: Final = bus.queue(TELEMETRY, "downlink", 1)
        self._arrivals: Final = bus.queue(ARRIVAL, "downlink", 1)
        self._now_ns = 0
        self._reports = 0
        self._frames = 0
        self._failed = False
        self.tables: Final = Tables(bus, config)
        first = self.tables.sequencer.start()
        self.first_length_ns: Final = first.frame_ns
        self.executive: Final = Executive(clock, self.tables.for_order(first), self._task_failed)

    def run_frame(self, sensor: Sensor) -> list[tuple[Any, ...]]:
        """The frame's packets, with its Answer last."""
        due_ns = self._clock()
        now_ns = self._now_ns = sensor.time_ns
        order = self._orders.pop(now_ns)
        if order is not None:
            self.executive.switch_to(self.tables.for_order(order))
        if not self._failed:
            self._sensors.publish(sensor, now_ns)
            self.executive.run_frame(now_ns, due_ns)
        packets: list[tuple[Any, ...]] = []
        while (notice := self._notices.pop(now_ns)) is not None:
            packets.append(Event(self._reports, now_ns, notice.severity, notice.text.encode()))
            self._reports += 1
        arrival = self._arrivals.pop(now_ns)
        if arrival is not None:
            packets.append(Goal(self._reports, to_ns(arrival.time), arrival.point))
            self._reports += 1
        telemetry = self._telemetry.pop(now_ns)
        if telemetry is not None:
            packets.append(telemetry)
        packets.append(self._answer(sensor))
        self._frames += 1
        return packets

    def _answer(self, sensor: Sensor) -> Answer:
        now_ns = sensor.time_ns
        pace = self._paces.read(now_ns) or Pace(FLYING, 0, sensor.length_ns)
        command = _IDLE
        while (newer := self._commands.pop(now_ns)) is not None:
            command = newer
        # Made here and not in a task, so that thrust stops whichever task has failed.
        if self._failed:
            command = Command(CUT_OFF, now_ns, 0, ZERO, 0.0)
        return Answer(
            self._frames,
            sensor.frame,
            pace.next_length_ns,
            ABORTED if self._failed else pace.status,
            pace.step,
            self._reports,
            command.actuator,
            command.start_ns,
            command.duration_ns,
            command.direction,
        )

    def _task_failed(self, name: str, error: Exception) -> None:
        self._failed = True
        text = f"task {name} failed and thrust is stopped: {type(error).__name__}: {error}"
        self._notices_out.publish(Notice(ERROR, text), self._now_ns)
