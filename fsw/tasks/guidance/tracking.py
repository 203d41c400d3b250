"""Plans a step from the navigation state, and has a pilot fly it."""

import math
from typing import Final

from fsw.astro.vector import norm
from fsw.astro.work import Work
from fsw.guidance.piloting.cockpit import Cockpit
from fsw.guidance.piloting.pilot import Pilot
from fsw.guidance.piloting.search import Outset, StepSearch
from fsw.guidance.planning.choices import Choices
from fsw.guidance.planning.plan import Arrival, Plan, Refusal, SolverUse
from fsw.guidance.planning.planner import plan_step, planned_path
from fsw.link.messages import WARNING
from fsw.model.estimate import Estimate
from fsw.model.parameters import Parameters
from fsw.model.state import State, coast_to
from fsw.model.tempo import Tempo
from fsw.model.vehicle import Burn
from fsw.safety.path import ESTIMATED, UNDER_WAY, Arc
from fsw.tasks.guidance.base import GuidanceTask
from fsw.tasks.task import Wiring
from fsw.tasks.topics import ARRIVAL, CHOICES, FLY, SKIPPED_BURN


class TrackingTask(GuidanceTask):
    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring)
        self._is_previewed: Final[bool] = wiring.config.has_preview
        self._choices: Final = wiring.latest(CHOICES)
        self.arrivals: Final = wiring.publisher(ARRIVAL)
        self.skipped_burns: Final = wiring.publisher(SKIPPED_BURN)

    def script(self) -> Work[None]:
        step = self.order.step
        # Planned from when the step should have begun, so that its times hold however late it is.
        start = yield from coast_to(self.parameters.body, self.estimate.state, self.order.start)
        plan = yield from self._plan(start)
        yield from self.clear_plan(
            (yield from planned_path(self.parameters, step, plan, UNDER_WAY))
        )
        if plan.solver_use is not None:
            self.count(plan.solver_use)
        pilot = Pilot(_TaskCockpit(self), step)
        yield from pilot.fly(plan)
        self.finish(pilot.end, pilot.next_start, pilot.watch())

    def _plan(self, start: State) -> Work[Plan]:
        """Plan with the preview's choices, or if those no longer do, with any that will."""
        order = self.order
        if order.purpose != FLY:
            return (yield from plan_step(self.parameters, order.step, start, Choices()))
        is_judged = self._is_previewed or order.interrupts
        outset = Outset(start, self.now(), UNDER_WAY if is_judged else ESTIMATED, False)
        search = StepSearch(self.parameters, order.tempo, order.step, outset)
        kept = (
            {}
            if order.interrupts
            else (self._choices.read(self.now_ns) or {}).get(order.step.index, {})
        )
        attempt = yield from (search.attempt(kept) if kept else search.best())
        if attempt.reason and kept:
            fresh = yield from search.best()
            if not fresh.reason or attempt.plan is None:
                attempt = fresh
        # A rehearsal errs on the safe side. In a mission that has passed one, the gate decides.
        if attempt.plan is None or (attempt.reason and not is_judged):
            raise Refusal(attempt.reason)
        return attempt.plan


class _TaskCockpit(Cockpit):
    """The real instruments and controls, which are a task's subscriptions and publishers."""

    def __init__(self, task: TrackingTask) -> None:
        self._task: Final = task
        self._has_skipped = False

    def parameters(self) -> Parameters:
        return self._task.parameters

    def estimate(self) -> Estimate:
        return self._task.estimate

    def tempo(self) -> Tempo:
        return self._task.order.tempo

    def time_for(self, work: float) -> float:
        return self._task.time_for(work)

    def sleep_until(self, time: float, watch: Arc | None) -> Work[None]:
        return self._task.sleep_until(time, watch)

    def measure_after(self, time: float, watch: Arc | None) -> Work[None]:
        return self._task.measure_after(time, watch)

    def fire(self, arc: Arc) -> Work[None]:
        return self._task.clear(arc, math.inf)

    def announce(self, arrival: Arrival) -> None:
        self._task.arrivals.publish(arrival, self._task.now_ns)

    def warn(self, text: str) -> None:
        self._task.notify(WARNING, text)

    def skip(self, burn: Burn) -> None:
        task = self._task
        task.skipped_burns.publish(task.order, task.now_ns)
        if not self._has_skipped:
            self.warn(
                f"{task.order.step.label()}: a planned burn of {norm(burn.dv):.2g} m/s is skipped, "
                "as under half the minimum pulse; any more in this step are only counted"
            )
        self._has_skipped = True

    def count(self, use: SolverUse) -> None:
        self._task.count(use)
