"""The flight software's tasks and the tables that schedule them: one table for each step."""

from collections.abc import Callable
from typing import Final

from fsw.runtime.bus import Bus
from fsw.runtime.schedule import Schedule, ScheduleError, Slot, Task
from fsw.tasks.burn import BurnTask
from fsw.tasks.command import CommandTask
from fsw.tasks.config import FlightConfig
from fsw.tasks.gate import GateTask
from fsw.tasks.guidance.base import GuidanceTask
from fsw.tasks.guidance.escape import EscapeTask
from fsw.tasks.guidance.fixed_impulse import FixedImpulseTask
from fsw.tasks.guidance.flyby import FlybyTask
from fsw.tasks.guidance.preview import PreviewTask
from fsw.tasks.guidance.tracking import TrackingTask
from fsw.tasks.health import HealthTask
from fsw.tasks.monitor import MonitorTask
from fsw.tasks.navigation import NavigationTask
from fsw.tasks.sequencer import SequencerTask
from fsw.tasks.telemetry import TelemetryTask
from fsw.tasks.topics import ESCAPE, FLY, PREVIEW, Order

_US: Final = 1000
_SLOW_PERIOD: Final = 10


def _guidance_names(config: FlightConfig) -> list[str]:
    return sorted({"preview", "escape", "hold"} | {step.kind.task for step in config.steps})


def _guidance(name: str, bus: Bus, config: FlightConfig) -> GuidanceTask:
    if name == "preview":
        return PreviewTask(bus, config)
    if name == "escape":
        return EscapeTask(bus, config.parameters, name)
    if name == "flyby":
        return FlybyTask(bus, config.parameters)
    if name == "fixed_impulse":
        return FixedImpulseTask(bus, config.parameters, name)
    return TrackingTask(bus, config.parameters, name)


class Tables:
    """Checks every table when it is made, so that none can be refused in flight."""

    def __init__(self, bus: Bus, config: FlightConfig, stall: Callable[[str, int], bool]) -> None:
        parameters = config.parameters
        self.sequencer: Final = SequencerTask(bus, config)
        self._tasks: Final[dict[str, Task]] = {
            "command": CommandTask(bus, parameters, stall).run,
            "navigation": NavigationTask(bus, config).run,
            **{name: _guidance(name, bus, config).run for name in _guidance_names(config)},
            "monitor": MonitorTask(bus, parameters).run,
            "gate": GateTask(bus, parameters).run,
            "burn": BurnTask(bus, parameters).run,
            "sequencer": self.sequencer.run,
            "health": HealthTask(bus, config).run,
            "telemetry": TelemetryTask(bus).run,
        }
        self._tables: Final[dict[tuple[str, int, int], Schedule]] = {}
        for step in config.steps:
            try:
                for purpose in (FLY, PREVIEW, ESCAPE):
                    self.for_order(Order(step, 0.0, config.frame_ns(step), purpose, False))
            except ScheduleError as error:
                where = step.where if step.has("rate_hz") else "schedule."
                raise ScheduleError(f"{where}rate_hz: {error}") from None

    def for_order(self, order: Order) -> Schedule:
        guidance = order.task
        period = order.period_in_frames()
        key = (guidance, period, order.frame_ns)
        if key not in self._tables:
            slots = [
                self._slot("command", 1, 0, 100),
                self._slot("navigation", 1, 0, 200),
                self._slot(guidance, period, 0, 900),
                self._slot("monitor", 1, 0, 200),
                self._slot("gate", 1, 0, 600),
                self._slot("burn", 1, 0, 100),
                self._slot("sequencer", 1, 0, 200),
                self._slot("telemetry", _SLOW_PERIOD, 1, 200),
                self._slot("health", _SLOW_PERIOD, 6, 200),
            ]
            self._tables[key] = Schedule(order.frame_ns, slots)
        return self._tables[key]

    def _slot(self, name: str, period: int, offset: int, budget_us: int) -> Slot:
        return Slot(name, self._tasks[name], period, offset, budget_us * _US)
