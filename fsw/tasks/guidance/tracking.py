"""Plans a step, then flies it leg by leg, solving each burn from the navigation state."""

import math
from typing import Final

from fsw.astro.vector import norm, unit
from fsw.astro.work import Work
from fsw.guidance.planning.corrections import (
    WATCH_SECONDS,
    burn_seconds,
    correction_times,
    is_worth_firing,
    solve_burn,
)
from fsw.guidance.planning.plan import STEERED, UNGUIDED, Leg, Plan, Refusal, SolverUse
from fsw.guidance.planning.planner import (
    SMALLEST_BURN,
    leg_after,
    leg_gaps,
    plan_step,
    planned_path,
)
from fsw.guidance.solvers.targeting import MAX_TARGETING_STEPS, CentredIgnition
from fsw.link.messages import WARNING
from fsw.model.state import State, coast_to
from fsw.model.vehicle import Burn
from fsw.safety.path import Arc, Gaps
from fsw.tasks.guidance.base import GuidanceTask
from fsw.tasks.task import Wiring
from fsw.tasks.topics import ARRIVAL, CUT_SHORT

_MAX_ATTEMPTS: Final = 6
_FINAL_TRIMS: Final = 3
_FINAL_TRIM_AFTER: Final = 5.0  # s
# Navigation needs a few frames to see what a burn did.
_SETTLING_FRAMES: Final = 3.0
# The gate follows a leg step by step. With J2 so does each Newton pass, where Kepler is one call.
_WORK_PER_BURN: Final = 100.0
_WORK_PER_STEP: Final = 4.0
_WORK_PER_STEP_WITH_J2: Final = 24.0
# A burn is centred on its time: half of it comes before, and it may be longer than planned.
_BURN_BEFORE_CENTRE: Final = 0.6
_SPARE_FRAMES: Final = 3.0
# A leg is worth starting late while this share of it and two burns are left, or else this share.
_LEAST_SHARE_WITH_BURNS: Final = 0.4
_LEAST_SHARE: Final = 0.7


class TrackingTask(GuidanceTask):
    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring)
        self._arrivals: Final = wiring.publisher(ARRIVAL)
        self._burn: Burn | None = None
        self._watch: Arc | None = None
        self._cut_short: Final = wiring.latest(CUT_SHORT)

    def script(self) -> Work[None]:
        step = self.order.step
        self._forget_last_order()
        # Planned from when the step should have begun, so that its times hold however late it is.
        start = yield from coast_to(self.parameters.body, self.estimate.state, self.order.start)
        plan = yield from plan_step(self.parameters, step, start)
        path = planned_path(self.parameters, step, plan, self.estimate.uncertainty)
        yield from self.clear_plan(path)
        if plan.solver_use is not None:
            self.count(plan.solver_use)
        if plan.arrival is not None:
            self._arrivals.publish(plan.arrival, self.now_ns)
        for index in range(len(plan.legs)):
            yield from self._fly_leg(plan, index)
        last = plan.legs[-1]
        if last.duration() == 0.0 and (step.next_kind is None or step.next_kind.only_coasts):
            yield from self._settle(last, leg_gaps(self.parameters, plan, len(plan.legs) - 1))
        end = max(last.end.time, self._free_at())
        self.finish(end, last.end.time, self._watch)

    def _forget_last_order(self) -> None:
        # Not inline: mypyc would go on believing that these are None after a yield.
        self._burn = self._watch = None

    def _settle(self, leg: Leg, gaps: Gaps) -> Work[None]:
        """Trim the last burn, since no later step will."""
        yield from self.sleep_until(self._free_at(), self._watch)
        errors = self.parameters.errors
        exact = errors.thrust_scale == 0.0 and errors.pointing == 0.0
        if exact and self._cut_short.read(self.now_ns) is not self.order:
            return
        for _ in range(_FINAL_TRIMS):
            earlier = self._burn
            settled = self._free_at() + max(_FINAL_TRIM_AFTER, _SETTLING_FRAMES * self.frame())
            yield from self._manoeuvre(leg, gaps, settled, False)
            if self._burn is earlier:
                return

    def _fly_leg(self, plan: Plan, index: int) -> Work[None]:
        leg, following = plan.legs[index], leg_after(plan, index)
        gaps = leg_gaps(self.parameters, plan, index)
        if leg.mode == UNGUIDED:
            yield from self.sleep_until(leg.start.time, self._watch)
            self._watch = Arc(self._burn, leg.end.time, gaps, leg.corridor)
            return
        # A waypoint that planning has left too little time for is passed over.
        is_waypoint = leg.mode == STEERED and following is not None and following.is_steered()
        if is_waypoint and self._is_overdue(leg):
            return
        yield from self._manoeuvre(leg, gaps, leg.start.time, True)
        for time in correction_times(self.parameters, leg, following):
            time = max(time, self._free_at() + _SETTLING_FRAMES * self.frame(), self.now())
            if time < leg.end.time - max(WATCH_SECONDS, 2.0 * _SETTLING_FRAMES * self.frame()):
                yield from self._manoeuvre(leg, gaps, time, False)

    def _is_overdue(self, leg: Leg) -> bool:
        room = leg.end.time - max(self.time_for(600.0), self._free_at())
        length, burning = leg.duration(), burn_seconds(self.parameters, leg)
        return room < min(_LEAST_SHARE_WITH_BURNS * length + 2.0 * burning, _LEAST_SHARE * length)

    def _free_at(self) -> float:
        """When the last burn ends."""
        return self._burn.end if self._burn is not None else 0.0

    def _work_to_solve(self, leg: Leg, state: State) -> float:
        """About how much work it takes to solve and check a burn for the rest of a leg."""
        if not leg.is_steered():
            return _WORK_PER_BURN
        per_step = _WORK_PER_STEP_WITH_J2 if self.parameters.body.j2 else _WORK_PER_STEP
        return _WORK_PER_BURN + self.steps_until(state, leg.end.time) * per_step

    def _manoeuvre(self, leg: Leg, gaps: Gaps, time: float, opening: bool) -> Work[None]:
        """Solve for an ignition far enough ahead that the answer is in time, and fire it."""
        work = self._work_to_solve(leg, leg.start if opening else self.estimate.state)
        half_burn = _BURN_BEFORE_CENTRE * burn_seconds(self.parameters, leg) if opening else 0.0
        lead = self.frame() * (self.order.tempo.frames_for(work) + _SPARE_FRAMES)
        wake = max(time - half_burn - lead, self._free_at())
        yield from self.sleep_until(wake, self._watch)
        self._watch = Arc(None, leg.end.time, gaps, leg.corridor)
        for _ in range(_MAX_ATTEMPTS):
            parameters, estimate = self.parameters, self.estimate
            vehicle = parameters.vehicle.scaled(estimate.thrust_scale)
            ignition = CentredIgnition(vehicle, time, self.time_for(work))
            if not opening and leg.is_steered() and ignition.earliest > leg.end.time - self.frame():
                return
            try:
                shot = yield from solve_burn(parameters, leg, estimate.state, ignition, opening)
            except Refusal:
                if opening and norm(leg.burn.dv) > SMALLEST_BURN:
                    raise
                self.notify(WARNING, f"a correction due at t = {time:.1f} s had no solution")
                return
            burn = shot.burn
            self.count(SolverUse("targeting", shot.iterations, MAX_TARGETING_STEPS))
            if self.now() <= burn.start:
                yield from self._fire(
                    leg, gaps, burn, opening and norm(leg.burn.dv) > SMALLEST_BURN
                )
                return
            work *= 2.0
        raise Refusal(f"the burn due at t = {time:.1f} s could not be solved in time")

    def _fire(self, leg: Leg, gaps: Gaps, burn: Burn, planned: bool) -> Work[None]:
        parameters, state, known = self.parameters, self.estimate.state, self.estimate.uncertainty
        shortest = parameters.vehicle.min_pulse
        if not planned and not is_worth_firing(parameters, leg, state, known, burn):
            return
        if burn.duration <= 0.5 * shortest:
            return
        if burn.duration < shortest:
            vehicle = parameters.vehicle.scaled(self.estimate.thrust_scale)
            burn = vehicle.timed_burn(burn.start, shortest, unit(burn.dv), state.mass)
        arc = Arc(burn, max(leg.end.time, burn.end), gaps, leg.corridor)
        yield from self.clear(arc, math.inf)
        self._burn, self._watch = burn, arc
