"""After a step is given up: if coasting would enter the keep-out, burn clear of it."""

import math
from typing import Final

from fsw.astro.vector import norm
from fsw.astro.work import FRAME_WORK, Work
from fsw.link.messages import WARNING
from fsw.model.vehicle import Burn
from fsw.safety.escape import drift_one_orbit, plan_escape
from fsw.safety.free_drift import FreeDrift
from fsw.safety.path import Arc, even_gaps
from fsw.tasks.guidance.base import GuidanceTask

_MAX_BURNS: Final = 8
_LONGEST_WATCH: Final = 1800.0
# Thrust errors may be what went wrong, so a long burn is planned again after this long.
_LONGEST_PIECE: Final = 60.0


class EscapeTask(GuidanceTask):
    def script(self) -> Work[None]:
        step = self.order.step
        must_leave = step.open_corridor() is not None
        end = self.now()
        for burns in range(_MAX_BURNS + 1):
            coasting = yield from drift_one_orbit(
                self.parameters, self.estimate.state, None, must_leave
            )
            if burns:  # see the closest approach through before the mission ends
                end = min(coasting.nearest.time, self.now() + _LONGEST_WATCH)
            if coasting.clearance >= 0.0:
                break
            burn = None
            if burns < _MAX_BURNS:
                burn = yield from self._plan(coasting, must_leave)
            if burn is None:
                when = f"{coasting.nearest.time:.1f}"
                self.notify(WARNING, f"no burn can stay clear of the keep-out at t = {when} s")
                break
            yield from self._fire(burn, _LONGEST_PIECE if burns + 1 < _MAX_BURNS else math.inf)
        self.finish(end, end)

    def _plan(self, coasting: FreeDrift, must_leave: bool) -> Work[Burn | None]:
        estimate = self.estimate
        vehicle = self.parameters.vehicle.scaled(estimate.thrust_scale)
        ignition = self.time_for(2.0 * FRAME_WORK)
        return plan_escape(self.parameters, vehicle, estimate.state, ignition, coasting, must_leave)

    def _fire(self, planned: Burn, longest: float) -> Work[None]:
        # The search took some frames; the gate judges the burn as it will really be fired.
        burn = planned.at(self.now())
        self.notify(
            WARNING, f"avoidance burn of {norm(burn.dv):.3f} m/s to stay clear of the keep-out"
        )
        arc = Arc(burn, burn.end, even_gaps(longest))
        yield from self.clear(arc, longest)
        yield from self.sleep_until(self.now() + min(burn.duration, longest) + self.frame(), None)
