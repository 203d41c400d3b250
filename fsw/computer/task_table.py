"""The list of the flight software's tasks, and the schedules that are built from it."""

from collections.abc import Callable
from typing import NamedTuple

from fsw.runtime.bus import Bus
from fsw.runtime.schedule import Schedule, ScheduleError, Slot
from fsw.tasks.burn import BurnTask
from fsw.tasks.command import CommandTask
from fsw.tasks.config import FlightConfig
from fsw.tasks.gate import GateTask
from fsw.tasks.guidance.escape import EscapeTask
from fsw.tasks.guidance.fixed_impulse import FixedImpulseTask
from fsw.tasks.guidance.flyby import FlybyTask
from fsw.tasks.guidance.preview import PreviewTask
from fsw.tasks.guidance.tracking import TrackingTask
from fsw.tasks.health import HealthTask
from fsw.tasks.monitor import MonitorTask
from fsw.tasks.navigation import NavigationTask
from fsw.tasks.sequencer import SequencerTask
from fsw.tasks.task import Stall, Task, Wiring
from fsw.tasks.telemetry import TelemetryTask
from fsw.tasks.topics import ESCAPE, FLY, PREVIEW, Order

# In place of a period: the task runs only while the order is its own, at the order's period.
ON_ORDER = 0


class TaskEntry(NamedTuple):
    """One task. Its period and offset count frames."""

    name: str
    factory: Callable[[Wiring], Task]
    period: int
    offset: int
    budget_us: float


# In the order in which they run within a frame.
TASKS = [
    TaskEntry("command", CommandTask, 1, 0, 100),
    TaskEntry("navigation", NavigationTask, 1, 0, 200),
    TaskEntry("preview", PreviewTask, ON_ORDER, 0, 900),
    TaskEntry("escape", EscapeTask, ON_ORDER, 0, 900),
    TaskEntry("flyby", FlybyTask, ON_ORDER, 0, 900),
    TaskEntry("fixed_impulse", FixedImpulseTask, ON_ORDER, 0, 900),
    # One task for each family that flies a plan, so that each is timed apart.
    TaskEntry("coast", TrackingTask, ON_ORDER, 0, 900),
    TaskEntry("hold", TrackingTask, ON_ORDER, 0, 900),
    TaskEntry("optimal", TrackingTask, ON_ORDER, 0, 900),
    TaskEntry("rpo", TrackingTask, ON_ORDER, 0, 900),
    TaskEntry("transfer", TrackingTask, ON_ORDER, 0, 900),
    TaskEntry("monitor", MonitorTask, 1, 0, 200),
    TaskEntry("gate", GateTask, 1, 0, 600),
    TaskEntry("burn", BurnTask, 1, 0, 100),
    TaskEntry("sequencer", SequencerTask, 1, 0, 200),
    TaskEntry("telemetry", TelemetryTask, 10, 1, 200),
    TaskEntry("health", HealthTask, 10, 6, 200),
]


class TaskTable:
    """One mission's tasks. It checks every schedule at once, so that none is refused in flight."""

    def __init__(self, bus: Bus, config: FlightConfig, stall: Stall) -> None:
        self._entries = TASKS
        orders = [
            Order(step, 0.0, config.frame_ns(step), purpose, False)
            for step in config.steps
            for purpose in (FLY, PREVIEW, ESCAPE)
        ]
        self._tasks = {
            entry.name: entry.factory(Wiring(entry.name, config, bus, stall))
            for entry in self._entries
        }
        self._schedules: dict[tuple[str, int, int], Schedule] = {}
        for order in orders:
            try:
                self.schedule_for(order)
            except ScheduleError as error:
                where = order.step.where if order.step.has("rate_hz") else "schedule."
                raise ScheduleError(f"{where}rate_hz: {error}") from None
        for task in self._tasks.values():
            task.start()

    def schedule_for(self, order: Order) -> Schedule:
        key = (order.task, order.period_in_frames(), order.frame_ns)
        if key not in self._schedules:
            periods = {entry.name: entry.period for entry in self._entries}
            periods[order.task] = order.period_in_frames()
            slots = [
                self._slot(entry, periods[entry.name])
                for entry in self._entries
                if periods[entry.name] != ON_ORDER
            ]
            self._schedules[key] = Schedule(order.frame_ns, slots)
        return self._schedules[key]

    def _slot(self, entry: TaskEntry, period: int) -> Slot:
        run = self._tasks[entry.name].run
        return Slot(entry.name, run, period, entry.offset, round(1000 * entry.budget_us))
