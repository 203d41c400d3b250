"""After a step is given up: if coasting would enter the keep-out, burn clear of it."""

import math
from typing import Final

from fsw.astro.vector import norm
from fsw.astro.work import Work
from fsw.link.messages import WARNING
from fsw.model.state import orbit_period
from fsw.model.vehicle import Burn
from fsw.safety.clearance import Clearance, Outlook
from fsw.safety.escape import drift_one_orbit, plan_escape
from fsw.safety.free_drift import FreeDrift
from fsw.safety.path import Arc, even_gaps
from fsw.safety.way_out import LOOK_AGAIN, MOST_SEARCH_WORK, SPARE, Search, WayOut
from fsw.tasks.guidance.base import GuidanceTask
from fsw.tasks.task import Wiring
from fsw.tasks.topics import WAY_OUT

_MAX_BURNS: Final = 8
_MAX_GUARDED_BURNS: Final = 16
# About what the search for a burn takes. If it takes more, the burn is fired when it is found.
_SEARCH_WORK: Final = 600.0
_LONGEST_WATCH: Final = 1800.0  # s
# Thrust errors may be what went wrong, so a long burn is planned again after this long.
_LONGEST_PIECE: Final = 60.0


class EscapeTask(GuidanceTask):
    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring)
        self._has_law: Final[bool] = wiring.config.has_law
        self._ways_out: Final = wiring.latest(WAY_OUT)

    def script(self) -> Work[None]:
        state, end = self.estimate.state, self.now()
        is_outside = state.range() > self.parameters.limits.keep_out_at(norm(state.relative_v()))
        if self._has_law and is_outside:
            end = yield from self._take_the_way_out()
        must_leave = self.order.step.open_corridor() is not None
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
            # The search took some frames; the gate judges the burn as it will really be fired.
            longest = _LONGEST_PIECE if burns + 1 < _MAX_BURNS else math.inf
            yield from self._fire(burn.at(self.now()), longest, "keep-out")
        self.finish(end, end)

    def _take_the_way_out(self) -> Work[float]:
        """Keep the guard's promise: a law may have left the chaser with just one way out.

        So this searches as the guard does, with margins for errors, and watches the path for as
        long as those could still matter. Gives the time until which the mission should go on.
        """
        hint, burns, end = self._ways_out.read(self.now_ns), 0, self.now()
        watch_until = self.now() + _LONGEST_WATCH
        while self.now() < watch_until:
            found = yield from self._search(hint)
            if found.scan.is_floor and found.scan.clearance < 0.0:
                break  # no burn saves the floor, and trying must not cost the keep-out
            if found.burn is not None and burns < _MAX_GUARDED_BURNS:
                danger = "altitude floor" if found.coasting.is_floor else "keep-out"
                yield from self._fire(found.burn, math.inf, danger)
                hint, burns, watch_until = None, burns + 1, self.now() + _LONGEST_WATCH
                continue
            if burns:  # see the closest approach through before the mission ends
                end = min(found.scan.nearest.time, watch_until)
            if (yield from self._is_clear_unwatched()):
                break
            yield from self.sleep_until(self.now() + LOOK_AGAIN, None)
        return end

    def _search(self, hint: Burn | None) -> Work[WayOut]:
        parameters, estimate = self.parameters, self.estimate
        outlook = Outlook(parameters, estimate.state, estimate.uncertainty)
        present = Clearance(outlook, estimate.state, None, self.now()).clearance
        # No burn can do better than the present, which may be within the margin already.
        wanted = min(SPARE * parameters.limits.keep_out, 0.5 * present, present)
        vehicle = parameters.vehicle.scaled(estimate.thrust_scale)
        search = Search(outlook, vehicle, estimate.state, self.time_for(MOST_SEARCH_WORK))
        return search.find(hint, -math.inf, wanted)

    def _is_clear_unwatched(self) -> Work[bool]:
        """Whether the chaser stays clear for an orbit even if its errors are left to grow."""
        state = self.estimate.state
        outlook = Outlook(self.parameters, state, self.estimate.uncertainty)
        scan = Clearance(outlook, state, None, math.inf)
        yield from scan.fly_while_clear(state.time + orbit_period(self.parameters.body, state), 0.0)
        return scan.clearance >= 0.0

    def _plan(self, coasting: FreeDrift, must_leave: bool) -> Work[Burn | None]:
        estimate = self.estimate
        vehicle = self.parameters.vehicle.scaled(estimate.thrust_scale)
        ignition = self.time_for(_SEARCH_WORK)
        return plan_escape(self.parameters, vehicle, estimate.state, ignition, coasting, must_leave)

    def _fire(self, planned: Burn, longest: float, danger: str) -> Work[None]:
        burn = planned.at(max(planned.start, self.now()))
        self.notify(
            WARNING, f"avoidance burn of {norm(burn.dv):.3f} m/s to stay clear of the {danger}"
        )
        arc = Arc(burn, burn.end, even_gaps(longest))
        yield from self.clear(arc, longest)
        yield from self.sleep_until(
            max(self.now(), burn.start) + min(burn.duration, longest) + self.frame(), None
        )
