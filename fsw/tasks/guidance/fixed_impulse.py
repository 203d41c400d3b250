"""Aims the one-shot motor for an ignition some frames ahead, and fires it."""

import math
from typing import Final

from fsw.astro.vector import scale
from fsw.astro.work import Work
from fsw.guidance.planning.corrections import WATCH_SECONDS
from fsw.guidance.planning.plan import Refusal, SolverUse
from fsw.guidance.solvers.fixed_impulse.line_sphere import MAX_ITERATIONS
from fsw.guidance.solvers.fixed_impulse.solver import MAX_SEEDS
from fsw.guidance.steps.fixed_impulse import aim_motor
from fsw.guidance.steps.flyby import predict_pass
from fsw.link.messages import INFO
from fsw.model.state import coast_to, steps_until
from fsw.model.vehicle import Burn
from fsw.safety.path import Arc, even_gaps
from fsw.tasks.guidance.base import GuidanceTask

_MAX_ATTEMPTS: Final = 8
_SHORTEST_BURN: Final = 1e-3  # s
# A first guess at the work, by the integration steps in the window. A retry knows what it took.
_SOLVING_WORK_PER_STEP: Final = 60.0
_CHECKING_WORK_PER_STEP: Final = 4.0
_MOST_STEPS_EXPECTED: Final = 60.0
_RETRY_PADDING: Final = 1.3
# Navigation needs these to see what the motor did.
_SETTLING_FRAMES: Final = 10.0


class FixedImpulseTask(GuidanceTask):
    def script(self) -> Work[None]:
        step, start = self.order.step, self.order.start
        burn_time = max(step.number("burn_s"), _SHORTEST_BURN)
        steps = steps_until(
            self.parameters.body, self.estimate.state, start + step.number("window_s")
        )
        work = _SOLVING_WORK_PER_STEP * min(steps, _MOST_STEPS_EXPECTED)
        checking = _CHECKING_WORK_PER_STEP * steps
        for _ in range(_MAX_ATTEMPTS):
            began, parameters, estimate = self.now(), self.parameters, self.estimate
            slew = parameters.vehicle.slew
            ignition = yield from coast_to(
                parameters.body, estimate.state, self.time_for(work + checking) + slew
            )
            solution = yield from aim_motor(parameters, step, ignition, burn_time, start)
            self.count(SolverUse("fixed_impulse", solution.iterations, MAX_SEEDS * MAX_ITERATIONS))
            if self.time_for(checking) + slew <= ignition.time:
                dv = scale(solution.direction, step.number("delta_v_m_s"))
                burn = Burn(ignition.time, burn_time, dv, 0.0, True)
                margin = f"{solution.margin:.3f} m/s"
                self.notify(INFO, f"the motor is aimed, with a margin of {margin}")
                yield from self._fire(burn, ignition.time + solution.time)
                return
            work = (
                _RETRY_PADDING
                * self.order.tempo.allowance
                * (self.now() - began + self.frame())
                / self.frame()
            )
        raise Refusal("the motor could not be aimed in time")

    def _fire(self, burn: Burn, pass_time: float) -> Work[None]:
        trimmed = self.order.step.is_trimmed()
        # Unless a fly-by trims the pass, the motor's errors build up all the way to it.
        blind = burn.duration + self.frame() if trimmed else pass_time - burn.start
        arc = Arc(burn, pass_time, even_gaps(blind))
        yield from self.clear(arc, math.inf, run_out=True)
        if trimmed:
            self.finish(burn.end, burn.end)
            return
        yield from self.sleep_until(burn.end + _SETTLING_FRAMES * self.frame(), None)
        aim = self.order.step.vector("aim_m")
        # From most of the way there, so that an earlier closest approach is not taken for the pass.
        nearly_there = max(self.now(), 0.7 * pass_time + 0.3 * burn.end)
        approach = yield from coast_to(self.parameters.body, self.estimate.state, nearly_there)
        arrival = yield from predict_pass(self.parameters.body, approach, aim, False)
        end = (pass_time if arrival is None else arrival.time) + 0.01 * (pass_time - burn.end)
        watch = Arc(None, end, even_gaps(WATCH_SECONDS))
        if self.order.step.has("tolerance_m"):
            yield from self.measure_after(end, watch)
            yield from self.check_pass(pass_time if arrival is None else arrival.time)
        self.finish(end, end, watch)
