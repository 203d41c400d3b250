"""Plans a step from the navigation state, and has a pilot fly it."""

import math
from typing import Final

from fsw.astro.vector import norm
from fsw.astro.work import Work, discard
from fsw.guidance.piloting.cockpit import Cockpit
from fsw.guidance.piloting.looking import idle_time
from fsw.guidance.piloting.pilot import Pilot
from fsw.guidance.piloting.search import Attempt, Outset, StepSearch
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
        self._choices: Final = wiring.latest(CHOICES)
        self.arrivals: Final = wiring.publisher(ARRIVAL)
        self.skipped_burns: Final = wiring.publisher(SKIPPED_BURN)

    def script(self) -> Work[None]:
        step = self.order.step
        # Planned from when the step should have begun, so that its times hold however late it is.
        start = yield from coast_to(self.parameters.body, self.estimate.state, self.order.start)
        if self.order.purpose == FLY:
            plan = yield from self._settled_plan(start)
        else:
            plan = yield from plan_step(
                self.parameters, step, start, Choices(), self.order.tempo, self.now()
            )
        if plan is None:
            return
        path = yield from planned_path(self.parameters, step, plan, UNDER_WAY)
        yield from self.clear_plan(path)
        yield from discard(path.arcs)
        if plan.solver_use is not None:
            self.count(plan.solver_use)
        pilot = Pilot(_TaskCockpit(self), step)
        yield from pilot.fly(plan)
        yield from discard(plan.legs)
        self.finish(pilot.end, pilot.next_start, pilot.watch())

    def _settled_plan(self, start: State) -> Work[Plan | None]:
        """The plan to fly, or None if the order is handed back to wait for a better estimate."""
        is_judged = self._choices.read(self.now_ns) is not None
        began = self.now()
        attempt = yield from self._best_attempt(start, UNDER_WAY if is_judged else ESTIMATED)
        plan = attempt.plan
        spare = math.inf if plan is None or attempt.reason else idle_time(plan, began, self.now())
        if spare > 0.0 and (yield from self.look_again(spare)):
            return None
        # A rehearsal errs on the safe side. In a mission that has passed one, the gate decides.
        if plan is None or (attempt.reason and not is_judged):
            raise Refusal(attempt.reason)
        return plan

    def _best_attempt(self, start: State, basis: int) -> Work[Attempt]:
        """Plan with the preview's choices, or if those no longer do, with any that will."""
        order, previewed = self.order, self._choices.read(self.now_ns)
        outset = Outset(start, self.now(), basis, False, self.estimate.uncertainty)
        search = StepSearch(self.parameters, order.tempo, order.step, outset)
        kept = None if previewed is None else previewed.get(order.step.index)
        if not kept:
            return (yield from search.best())
        attempt = yield from search.attempt(kept)
        if not attempt.reason:
            return attempt
        fresh = yield from search.best()
        return fresh if not fresh.reason or attempt.plan is None else attempt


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

    def fire(self, arc: Arc) -> Work[str]:
        return self._task.try_to_clear(arc)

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
