"""Flies a `coast` step: no burns, but the gate still judges the path."""

from typing import Final

from fsw.guidance.course import Arc, Course
from fsw.guidance_task import GuidanceTask
from fsw.topics import Estimate, Order

_BLIND: Final = 10.0


class CoastTask(GuidanceTask):
    def begin(self, order: Order, estimate: Estimate) -> None:
        end = order.start + order.step.settings.number("duration_s")
        arcs = [Arc(None, end, _BLIND)]
        self.propose(order, Course(estimate.state, estimate.uncertainty, arcs, False))
        self.report(order, end, end)
