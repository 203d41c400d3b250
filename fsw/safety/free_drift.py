"""How near an unguided chaser comes to the keep-out."""

import math
from typing import Final

from fsw.astro.vector import norm
from fsw.astro.work import Work
from fsw.model.parameters import Parameters
from fsw.model.state import State
from fsw.model.vehicle import Burn
from fsw.safety.scan import Scan

# A chaser that starts inside must keep this share of the greatest range that it has reached.
_RATCHET: Final = 0.7


class FreeDrift(Scan):
    """A scan that finds `clearance`, the least distance outside the keep-out, at `nearest`."""

    def __init__(self, parameters: Parameters, start: State, may_start_inside: bool) -> None:
        super().__init__(parameters.body, start)
        self._limits: Final = parameters.limits
        radius = parameters.limits.keep_out_at(norm(start.relative_v()))
        self._farthest = 0.0 if may_start_inside and start.range() < radius else math.inf
        self.least_range = math.inf
        self.clearance = math.inf
        self.nearest = start
        self.visit(start, start)

    def visit(self, before: State, state: State) -> None:
        distance = state.range()
        self._farthest = max(self._farthest, distance)
        self.least_range = min(self.least_range, distance)
        radius = min(self._limits.keep_out_at(norm(state.relative_v())), _RATCHET * self._farthest)
        if distance - radius < self.clearance:
            self.clearance, self.nearest = distance - radius, state


def drift(
    parameters: Parameters, state: State, burn: Burn | None, seconds: float, may_start_inside: bool
) -> Work[FreeDrift]:
    scan = FreeDrift(parameters, state, may_start_inside)
    yield from scan.fly(burn, state.time + seconds)
    return scan
