"""The bench's checks of one run: its limits, its arrivals, any contact, and the drift after it."""

from typing import Any

from fsw.guidance.planning.step import Step
from fsw.link.messages import ACTIVE
from hil.bench.loop import Loop
from hil.results.contact import Contact, missed_contacts
from hil.results.limits import Aftermath, broken_limits


class Judge:
    """Gives the failed checks of a run so far. `drift` has the figures of the day after it."""

    def __init__(self, loop: Loop, steps: list[Step]) -> None:
        self.drift: dict[str, Any] = dict.fromkeys(("drift_range_m", "drift_altitude_m"))
        self._loop, self._rig, self._steps = loop, loop.rig, steps
        self._drift_violations: list[str] = []
        self._broken_promises: list[str] = []

    def contact(self) -> Contact | None:
        vehicle, loop = self._rig.vehicle, self._loop
        if vehicle is None or vehicle.world.contact is None:
            return None
        step = self._steps[min(max(loop.step, 0), len(self._steps) - 1)]
        return Contact(vehicle.world.contact, vehicle.world.now.time, step, loop.mode == ACTIVE)

    def look_ahead(self, is_complete: bool, has_failed: bool) -> list[str]:
        """Judge the drift from the run's end, unless the ports have met. Returns the warnings."""
        if self.contact() is not None:
            return []
        last = self._steps[-1]
        promised = None if last.kind.clear_for is None else last.kind.clear_for(last)
        after = Aftermath(self._rig.world, self._rig.score, is_complete, promised)
        self._broken_promises = after.broken_promises
        self.drift, self._drift_violations = after.figures, after.dangers if has_failed else []
        return after.warnings

    def violations(self) -> list[str]:
        rig, contact = self._rig, self.contact()
        lines = broken_limits(rig.score, rig.world.forces.planet.radius) + self._drift_violations
        return lines if contact is None else lines + contact.violations

    def shortfalls(self, is_complete: bool) -> list[str]:
        """A line for each thing that a step should have done, and has not."""
        under_way = max(self._loop.step, 0)
        steps_done = None if is_complete else under_way
        ended = self._steps[: steps_done if self.contact() is None else under_way]
        arrivals = self._rig.arrivals.failed_checks(steps_done)
        return arrivals + missed_contacts(ended) + self._broken_promises
