"""Terminal guidance: once a period, re-solve the pass and fire one period of the answer."""

import math
from typing import Final

from fsw.astro.roots import MAX_ROOT_STEPS
from fsw.astro.vector import norm
from fsw.astro.work import WAIT, Work
from fsw.guidance.planning.plan import SolverUse
from fsw.guidance.planning.tolerance import distance_tolerance
from fsw.guidance.solvers.flyby import FlybySolution
from fsw.guidance.steps.flyby import no_pass, predict_pass, steer, steering_starts, unreachable
from fsw.model.state import State
from fsw.runtime.clock import to_seconds
from fsw.safety.path import Arc, even_gaps
from fsw.tasks.guidance.base import GuidanceTask
from fsw.tasks.task import Wiring

# In the last few periods every correction counts; in the last half period none can help.
_ENDGAME_PERIODS: Final = 3.5
_HANDS_OFF_PERIODS: Final = 0.5
_DEADBAND_SIGMAS: Final = 2.0
# A shortfall within the noise is normal near the pass, where the reach shrinks to nothing.
_SHORTFALL_SIGMAS: Final = 5.0
_SHORTFALL_METRES: Final = 1.0
_AFTER_PASS: Final = 0.01  # s


class FlybyTask(GuidanceTask):
    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring)
        self._period = 0.0
        self._burning = False

    def script(self) -> Work[None]:
        body, order, aim = self.parameters.body, self.order, self.order.step.vector("aim_m")
        self._period = to_seconds(order.period_in_frames() * order.frame_ns)
        self._burning = False
        arrival = yield from predict_pass(body, self.estimate.state, aim, True)
        if arrival is None:
            raise no_pass(self.estimate.state, aim)
        while True:
            if self.now() < steering_starts(body, arrival):
                yield from self._wait_for(steering_starts(body, arrival))
            # Not sliced: the pass is near, and the burn must belong to this estimate.
            distant = arrival.time - self.now() > _ENDGAME_PERIODS * self._period
            predicted = self.at_once(predict_pass(body, self.estimate.state, aim, distant))
            if predicted is None:
                break
            arrival = predicted
            self._correct(arrival)
            yield WAIT
        if distant:
            raise no_pass(self.estimate.state, aim)
        yield from self.see()
        yield from self.check_pass(min(arrival.time, self.now()))
        self.finish(self.now(), self.now())

    def _wait_for(self, time: float) -> Work[None]:
        arc = Arc(None, time, even_gaps(self._period))
        yield from self.clear(arc, 0.0)
        yield from self.sleep_until(time, arc)

    def _correct(self, arrival: State) -> None:
        step, estimate = self.order.step, self.estimate
        state, aim = estimate.state, step.vector("aim_m")
        miss, velocity = arrival.offset_from(aim)
        to_go = arrival.time - state.time
        miss_sigma = math.sqrt(2.0) * estimate.uncertainty.position_after(to_go)
        late_by = min(miss_sigma * _SHORTFALL_SIGMAS / max(norm(velocity), 1e-3), to_go)
        # Only a pass that is already good, and over before the next look, needs no check after it.
        is_sure = to_go < self._period and norm(miss) <= distance_tolerance(step, aim)
        end = arrival.time + late_by + _AFTER_PASS
        self.report(state.time, end if is_sure and not estimate.is_blind() else math.inf)
        vehicle = self.parameters.vehicle.scaled(estimate.thrust_scale)
        weight = step.number("time_weight_n")
        solution = self.at_once(steer(self.parameters.body, vehicle, state, arrival, aim, weight))
        self.count(SolverUse("flyby", solution.iterations, 2 * MAX_ROOT_STEPS))
        if (
            not solution.ok
            and solution.residual > _SHORTFALL_METRES + _SHORTFALL_SIGMAS * miss_sigma
        ):
            raise unreachable(state, arrival, aim, solution)
        pulse = self._pulse(solution, to_go, norm(miss) < _DEADBAND_SIGMAS * miss_sigma)
        self._burning = pulse >= self._period
        planned = min(max(solution.burn_time, pulse), vehicle.endurance(state.mass))
        burn = vehicle.timed_burn(state.time, planned, solution.direction, state.mass)
        end = state.time + solution.flight_time
        arc = Arc(burn if planned > 0.0 else None, end, even_gaps(self._period))
        self.propose(arc, pulse, run_out=True)

    def _pulse(self, solution: FlybySolution, to_go: float, within_noise: bool) -> float:
        """How long to fire in this period."""
        pulse, shortest = min(solution.burn_time, self._period), self.parameters.vehicle.min_pulse
        if self._burning:
            return pulse
        if to_go < _HANDS_OFF_PERIODS * self._period:
            return 0.0
        if to_go < _ENDGAME_PERIODS * self._period:
            return max(pulse, shortest) if pulse > 0.5 * shortest else 0.0
        return 0.0 if within_noise or pulse < shortest else pulse
