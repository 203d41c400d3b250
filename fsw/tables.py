"""The flight software's tasks and the tables that schedule them: one table for each step."""

from typing import Final

from fsw.config import FlightConfig
from fsw.runtime.bus import Bus
from fsw.runtime.schedule import Schedule, ScheduleError, Slot, Task
from fsw.tasks.burn import BurnTask
from fsw.tasks.coast import CoastTask
from fsw.tasks.escape import EscapeTask
from fsw.tasks.flyby import FlybyTask, period_in_frames
from fsw.tasks.gate import GateTask
from fsw.tasks.navigation import FilterNavigationTask, RawNavigationTask
from fsw.tasks.sequencer import SequencerTask
from fsw.tasks.telemetry import TelemetryTask
from fsw.topics import Order

_US: Final = 1000
_TELEMETRY_PERIOD: Final = 10


class Tables:
    """Checks every table when it is made, so that none can be refused in flight."""

    def __init__(self, bus: Bus, config: FlightConfig) -> None:
        mission = config.mission
        self.sequencer: Final = SequencerTask(bus, config)
        navigation = (
            FilterNavigationTask(bus, mission).run
            if config.filtered
            else RawNavigationTask(bus, mission).run
        )
        self._tasks: Final[dict[str, Task]] = {
            "navigation": navigation,
            "coast": CoastTask(bus, mission, "coast").run,
            "flyby": FlybyTask(bus, mission).run,
            "escape": EscapeTask(bus, mission).run,
            "gate": GateTask(bus, mission).run,
            "burn": BurnTask(bus, mission).run,
            "sequencer": self.sequencer.run,
            "telemetry": TelemetryTask(bus).run,
        }
        self._tables: Final[dict[tuple[str, int, int], Schedule]] = {}
        for step in config.steps:
            try:
                for escape in (False, True):
                    self.for_order(Order(step, 0.0, config.frame_ns(step), escape))
            except ScheduleError as error:
                where = f"step.{step.index}" if step.settings.has("rate_hz") else "schedule"
                raise ScheduleError(f"{where}.rate_hz: {error}") from None

    def for_order(self, order: Order) -> Schedule:
        guidance = "escape" if order.escape else order.step.kind.task
        period = period_in_frames(order.step, order.frame_ns) if guidance == "flyby" else 1
        key = (guidance, period, order.frame_ns)
        if key not in self._tables:
            slots = [
                self._slot("navigation", 1, 0, 200),
                self._slot(guidance, period, 0, 1000),
                self._slot("gate", 1, 0, 800),
                self._slot("burn", 1, 0, 100),
                self._slot("sequencer", 1, 0, 200),
                self._slot("telemetry", _TELEMETRY_PERIOD, 1, 200),
            ]
            self._tables[key] = Schedule(order.frame_ns, slots)
        return self._tables[key]

    def _slot(self, name: str, period: int, offset: int, budget_us: int) -> Slot:
        return Slot(name, self._tasks[name], period, offset, budget_us * _US)
