"""What all guidance tasks share: they take an order and propose courses to the gate."""

import math
from typing import Final

from fsw.guidance.course import Course
from fsw.guidance.mission import Mission
from fsw.runtime.bus import Bus
from fsw.topics import (
    ESTIMATE,
    FAILURE,
    NOTICE,
    ORDER,
    PROGRESS,
    PROPOSAL,
    Estimate,
    Failure,
    Notice,
    Order,
    Progress,
    Proposal,
)

# Units of work (see fsw.astro.work) that a guidance task may do in one frame.
GUIDANCE_WORK: Final = 500


class GuidanceTask:
    def __init__(self, bus: Bus, mission: Mission, name: str) -> None:
        self.mission: Final = mission
        self._orders: Final = bus.latest(ORDER, name)
        self._estimates: Final = bus.latest(ESTIMATE, name)
        self._proposals: Final = bus.publisher(PROPOSAL)
        self._progress: Final = bus.publisher(PROGRESS)
        self._failures: Final = bus.publisher(FAILURE)
        self._notices: Final = bus.publisher(NOTICE)
        self._order: Order | None = None
        self._now_ns = 0

    def run(self, now_ns: int) -> None:
        order, estimate = self._orders.read(now_ns), self._estimates.read(now_ns)
        if order is None or estimate is None:
            return
        self._now_ns = now_ns
        if order is not self._order:
            self._order = order
            self.begin(order, estimate)
        self.guide(order, estimate)

    def begin(self, order: Order, estimate: Estimate) -> None:
        """Called once for each order, before `guide`."""

    def guide(self, order: Order, estimate: Estimate) -> None:
        """Called in every run of the task."""

    def propose(self, order: Order, course: Course, fire_for: float = math.inf) -> None:
        self._proposals.publish(Proposal(order, course, fire_for), self._now_ns)

    def report(self, order: Order, wake: float, end: float) -> None:
        self._progress.publish(Progress(order, wake, end), self._now_ns)

    def give_up(self, order: Order, reason: str) -> None:
        self._failures.publish(Failure(order, reason), self._now_ns)

    def notify(self, severity: int, text: str) -> None:
        self._notices.publish(Notice(severity, text), self._now_ns)
