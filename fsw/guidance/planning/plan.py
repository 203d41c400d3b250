"""A step's impulsive plan: legs, each a burn and a coast."""

from typing import Final

from fsw.astro.vector import Vec, norm
from fsw.model.corridor import Corridor
from fsw.model.state import State
from fsw.model.vehicle import Burn

# How a leg is flown in closed loop.
STEERED: Final = 0  # to its end point, on the way to another
ARRIVING: Final = 1  # to its end point, as closely as navigation allows
MATCHED: Final = 2  # the burn gives the planned relative velocity
NATURAL: Final = 3  # as MATCHED, with the planned orbital energy, so that the drift is as planned
UNGUIDED: Final = 4  # no burn and no correction
WAITING: Final = 5  # no burn, but it is steered to its end point if it strays far

# Smaller impulses are rounding, not burns.
SMALLEST_BURN: Final = 1e-9
# Nor is one under this worth a word if it cannot be fired: it is nothing in a plan's table.
SMALLEST_REPORTED_BURN: Final = 5e-5


class Refusal(Exception):
    """A step cannot be planned or flown. The message says why, as "rule: detail" if it can."""


class Leg:
    """An impulse and the coast after it. `before` and `start` lie on either side of the impulse."""

    def __init__(
        self, before: State, burn: Burn, end: State, mode: int, corridor: Corridor | None
    ) -> None:
        self.before: Final = before
        self.burn: Final = burn
        self.start: Final = before.after_impulse(burn.dv, burn.spent)
        self.end: Final = end
        self.mode: Final = mode
        self.corridor: Final = corridor

    def duration(self) -> float:
        return self.end.time - self.start.time

    def fires(self) -> bool:
        return norm(self.burn.dv) > SMALLEST_BURN

    def is_coast(self) -> bool:
        """Whether the pilot has no burn to open it with."""
        return self.mode in (UNGUIDED, WAITING)

    def is_steered(self) -> bool:
        return self.mode in (STEERED, ARRIVING)

    def is_stop(self) -> bool:
        """Whether it is only a burn, at whose cut-off the chaser has the planned velocity."""
        return self.mode == MATCHED and self.duration() == 0.0


class Arrival:
    """The VVLH point that a step is to reach, and when. If it stops, it has a `velocity` there."""

    def __init__(self, time: float, point: Vec, velocity: Vec | None = None) -> None:
        self.time: Final = time
        self.point: Final = point
        self.velocity: Final = velocity


class SolverUse:
    """How many iterations a solver has taken for one answer, beside the most that it may."""

    def __init__(self, solver: str, iterations: int, cap: int) -> None:
        self.solver: Final = solver
        self.iterations: Final = iterations
        self.cap: Final = cap


class Plan:
    """The legs of one step. `notes` are the planner's own figures, which `hil plan` prints."""

    def __init__(
        self,
        legs: list[Leg],
        arrival: Arrival | None,
        notes: dict[str, float],
        solver_use: SolverUse | None,
    ) -> None:
        self.legs: Final = legs
        self.arrival: Final = arrival
        self.notes: Final = notes
        self.solver_use: Final = solver_use

    def leg_after(self, index: int) -> Leg | None:
        return self.legs[index + 1] if index + 1 < len(self.legs) else None

    def end(self) -> State:
        return self.legs[-1].end
