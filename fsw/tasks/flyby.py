"""Terminal guidance: once a period, re-solve the pass and fire one period of the answer."""

import math
from typing import Final

from fsw.astro.vector import norm
from fsw.astro.work import finish
from fsw.guidance.course import Arc, Course
from fsw.guidance.flyby import FlybySolution
from fsw.guidance.mission import Mission
from fsw.guidance.state import State
from fsw.guidance.steps import Step
from fsw.guidance.terminal import LOOK_AHEAD_ORBITS, predict_pass, steer, steering_starts
from fsw.guidance_task import GuidanceTask
from fsw.runtime.bus import Bus
from fsw.runtime.clock import to_ns, to_seconds
from fsw.topics import Estimate, Order

# In the last few periods every correction counts; in the last half period none can help.
_ENDGAME_PERIODS: Final = 3.5
_HANDS_OFF_PERIODS: Final = 0.5
_DEADBAND_SIGMAS: Final = 2.0
# A shortfall within the noise is normal near the pass, where the reach shrinks to nothing.
_SHORTFALL_SIGMAS: Final = 5.0
_SHORTFALL_METRES: Final = 1.0
_AFTER_PASS: Final = 0.01


def period_in_frames(step: Step, frame_ns: int) -> int:
    return max(1, round(to_ns(step.settings.number("period_s")) / frame_ns))


class FlybyTask(GuidanceTask):
    def __init__(self, bus: Bus, mission: Mission) -> None:
        super().__init__(bus, mission, "flyby")
        self._period = 0.0
        self._under_way = False
        self._burning = False

    def begin(self, order: Order, estimate: Estimate) -> None:
        self._period = to_seconds(period_in_frames(order.step, order.frame_ns) * order.frame_ns)
        self._under_way = self._burning = False

    def guide(self, order: Order, estimate: Estimate) -> None:
        body, state, settings = self.mission.body, estimate.state, order.step.settings
        aim = settings.vector("aim_m")
        arrival = finish(predict_pass(body, state, aim))
        if arrival is None:
            self._no_pass_ahead(order, state)
            return
        self._under_way = True
        miss, velocity = arrival.offset_from(aim)
        to_go = arrival.time - state.time
        miss_sigma = math.sqrt(2.0) * estimate.uncertainty.position_after(to_go)
        tolerance = _SHORTFALL_METRES + _SHORTFALL_SIGMAS * miss_sigma
        late_by = min(miss_sigma * _SHORTFALL_SIGMAS / max(norm(velocity), 1e-3), to_go)
        self.report(order, state.time, arrival.time + late_by + _AFTER_PASS)
        if state.time < steering_starts(body, arrival):
            arcs = [Arc(None, steering_starts(body, arrival), self._period)]
            self.propose(order, Course(state, estimate.uncertainty, arcs, False))
            return

        vehicle = self.mission.vehicle.scaled(estimate.thrust_scale)
        solution = finish(
            steer(body, vehicle, state, arrival, aim, settings.number("time_weight_n"))
        )
        if not solution.ok and solution.residual > tolerance:
            self.give_up(
                order,
                f"the aim point is unreachable: the pass is {norm(miss):.1f} m off with "
                f"{to_go:.1f} s to go, and a full burn falls {solution.residual:.1f} m short",
            )
            return
        pulse = self._pulse(solution, to_go, norm(miss) < _DEADBAND_SIGMAS * miss_sigma)
        self._burning = pulse >= self._period
        planned = max(solution.burn_time, pulse)
        burn = vehicle.timed_burn(state.time, planned, solution.direction, state.mass)
        end = state.time + solution.flight_time
        arcs = [Arc(burn if planned > 0.0 else None, end, self._period)]
        self.propose(order, Course(state, estimate.uncertainty, arcs, True), pulse)

    def _no_pass_ahead(self, order: Order, state: State) -> None:
        if self._under_way:
            self.report(order, state.time, state.time)
        elif state.opening(order.step.settings.vector("aim_m")) >= 0.0:
            self.give_up(order, "the aim point is already passed: the chaser is not closing on it")
        else:
            self.give_up(order, f"there is no pass within {LOOK_AHEAD_ORBITS:g} orbits")

    def _pulse(self, solution: FlybySolution, to_go: float, within_noise: bool) -> float:
        """How long to fire in this period."""
        pulse, shortest = min(solution.burn_time, self._period), self.mission.vehicle.min_pulse
        if self._burning:
            return pulse
        if to_go < _HANDS_OFF_PERIODS * self._period:
            return 0.0
        if to_go < _ENDGAME_PERIODS * self._period:
            return max(pulse, shortest) if pulse > 0.5 * shortest else 0.0
        return 0.0 if within_noise or pulse < shortest else pulse
