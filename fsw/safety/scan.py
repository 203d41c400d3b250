"""Follows the flight model step by step, stopping at every closest approach."""

from typing import Final

from fsw.astro.bodies import Body
from fsw.astro.vector import ZERO, dot
from fsw.astro.work import Work
from fsw.model.state import State, closest_within, next_time, step_to
from fsw.model.vehicle import Burn

NO_LIMIT: Final = 1e99
_WORK_PER_STEP: Final = 3
_WORK_PER_CLOSEST_APPROACH: Final = 20


def is_closing(state: State) -> bool:
    return dot(state.relative_r(), state.relative_v()) < 0.0


class Scan:
    """A flight through the model, in which a subclass looks at each state in `visit`.

    No step is longer than `stride` seconds. `work_per_visit` is what a costly `visit` adds.
    """

    def __init__(self, body: Body, start: State) -> None:
        self.body: Final = body
        self.state = start
        self.stride = NO_LIMIT
        self.work_per_visit = 0

    def visit(self, before: State, state: State) -> None:
        raise NotImplementedError

    def step(self, limit: float, burn: Burn | None) -> int:
        """Take one step toward a time, and give the work that it took."""
        body, before = self.body, self.state
        limit = min(limit, before.time + self.stride)
        self.state = step_to(body, before, next_time(body, before, limit, burn), burn)
        work = _WORK_PER_STEP + self.work_per_visit
        if is_closing(before) and not is_closing(self.state):
            self.visit(before, closest_within(body, before, self.state, ZERO, burn))
            work += _WORK_PER_CLOSEST_APPROACH + self.work_per_visit
        self.visit(before, self.state)
        return work

    def fly(self, burn: Burn | None, end: float) -> Work[None]:
        if burn is not None:
            while self.state.time < burn.start:
                yield self.step(burn.start, None)
            if burn.duration == 0.0:
                self.state = self.state.after_impulse(burn.dv, burn.spent)
                self.visit(self.state, self.state)
            while self.state.time < burn.end:
                yield self.step(burn.end, burn)
        while self.state.time < end:
            yield self.step(end, None)
