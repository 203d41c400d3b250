"""After a step is given up: if coasting would enter the keep-out, burn clear of it."""

import math
from typing import Final

from fsw.astro.vector import norm
from fsw.astro.work import Job, Work
from fsw.guidance.escape import drift_course, plan_escape
from fsw.guidance.mission import Mission
from fsw.guidance.safety import judge
from fsw.guidance.vehicle import Burn
from fsw.guidance_task import GUIDANCE_WORK, GuidanceTask
from fsw.link.messages import WARNING
from fsw.runtime.bus import Bus
from fsw.topics import Estimate, Order

_MAX_BURNS: Final = 5
_LONGEST_WATCH: Final = 1800.0


class EscapeTask(GuidanceTask):
    def __init__(self, bus: Bus, mission: Mission) -> None:
        super().__init__(bus, mission, "escape")
        self._job: Job[list[Burn]] | None = None
        self._burns = 0
        self._look_again = 0.0
        self._nearest_time = 0.0

    def guide(self, order: Order, estimate: Estimate) -> None:
        state = estimate.state
        if state.time < self._look_again:
            return
        job = self._job = self._job or Job(self._plan(estimate))
        burns = job.advance(GUIDANCE_WORK)
        if burns is None:
            return
        self._job = None
        if not burns:
            self._look_again = math.inf
            # After a burn, see the closest approach through before the mission ends.
            end = min(self._nearest_time, state.time + _LONGEST_WATCH) if self._burns else 0.0
            self.report(order, end, end)
            return
        # The search took some frames; the gate judges the burn as it will really be fired.
        burn = Burn(state.time, burns[0].duration, burns[0].dv, burns[0].spent)
        self.notify(WARNING, f"burning {norm(burn.dv):.3f} m/s to stay clear of the keep-out")
        self.propose(order, drift_course(self.mission, state, estimate.uncertainty, burn))
        self._burns += 1
        self._look_again = burn.end + 2.0 * estimate.frame_length

    def _plan(self, estimate: Estimate) -> Work[list[Burn]]:
        mission, state, uncertainty = self.mission, estimate.state, estimate.uncertainty
        coasting = yield from judge(mission, drift_course(mission, state, uncertainty, None))
        self._nearest_time = (coasting.nearest or state).time
        if coasting.is_safe():
            return []
        burn = None
        if self._burns < _MAX_BURNS:
            vehicle = mission.vehicle.scaled(estimate.thrust_scale)
            ignition = state.time + estimate.frame_length
            burn = yield from plan_escape(mission, vehicle, state, uncertainty, ignition, coasting)
        if burn is None:
            self.notify(WARNING, f"no burn can prevent this: {coasting.reason()}")
            return []
        return [burn]
