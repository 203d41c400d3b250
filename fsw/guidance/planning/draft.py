"""Builds a plan, one burn and coast at a time, in the flight model."""

import math
from typing import Final

from fsw.astro.elements import from_state
from fsw.astro.vector import ZERO, Vec, add, is_finite, norm, sub
from fsw.astro.work import Work
from fsw.guidance.planning.choices import Choices
from fsw.guidance.planning.plan import (
    ARRIVING,
    MATCHED,
    STEERED,
    UNGUIDED,
    Arrival,
    Leg,
    Plan,
    Refusal,
    SolverUse,
)
from fsw.model.corridor import Corridor
from fsw.model.parameters import Parameters
from fsw.model.state import State, coast_to, orbit_period
from fsw.model.tempo import Tempo
from fsw.model.vehicle import Burn

MAX_LEGS: Final = 2000
MAX_ORBITS_IN_A_LEG: Final = 6000.0


class Draft:
    """A plan in the making. `state` is its end so far. Burns at one instant merge.

    A fork holds only the legs that it adds, so that trying something costs the same in a long plan.
    A planner that must leave time for its own work has the `tempo`, and began at the time `ready`.
    """

    def __init__(
        self, parameters: Parameters, start: State, corridor: Corridor | None, choices: Choices
    ) -> None:
        self.choices: Final = choices
        self.parameters: Final = parameters
        self.body: Final = parameters.body
        self.state = start
        self.corridor = corridor
        self.notes: Final[dict[str, float]] = {}
        self.solver_use: SolverUse | None = None
        self.tempo = Tempo(1.0)
        self.ready = start.time
        self._parent: Draft | None = None
        self._legs: Final[list[Leg]] = []
        self._leg_count = 0
        self._legs_delta_v = 0.0
        self._before = start
        self._burn: Burn | None = None
        self._mode = MATCHED
        self._arrival: Arrival | None = None

    def period(self) -> float:
        return orbit_period(self.body, self.state)

    def mean_motion(self) -> float:
        return math.tau / self.period()

    def eccentricity(self) -> float:
        return from_state(self.body.mu, self.state.target_r, self.state.target_v).e

    def position(self) -> Vec:
        return self.state.vvlh()[0]

    def burn(self, dv: Vec, mode: int = MATCHED) -> None:
        """Add an inertial impulse. `mode` says how it is flown if the step ends with it."""
        earlier = self._burn
        total = dv if earlier is None else add(earlier.dv, dv)
        self.fire(self.parameters.vehicle.impulse(self.state.time, total))
        self._mode = mode

    def fire(self, impulse: Burn) -> None:
        if not is_finite(impulse.dv):
            raise Refusal("no finite burn solves it")
        self._burn = impulse
        self.state = self._before.after_impulse(impulse.dv, impulse.spent)

    def match(self, v_vvlh: Vec, mode: int = MATCHED) -> None:
        """Burn to a relative velocity."""
        self.burn(sub(self.state.moved_to(self.position(), v_vvlh).v, self.state.v), mode)

    def coast(self, seconds: float, mode: int = STEERED) -> Work[None]:
        if seconds <= 0.0:
            return
        if seconds > MAX_ORBITS_IN_A_LEG * self.period():
            raise Refusal(f"a leg is longer than the limit of {MAX_ORBITS_IN_A_LEG:g} orbits")
        end = yield from coast_to(self.body, self.state, self.state.time + seconds)
        if not is_finite(end.r):
            raise Refusal("the path falls through the centre of the body")
        self._close(end, mode)

    def arrive(self, point: Vec) -> None:
        """Mark the step's aim point as reached now, so that the last leg is flown closely."""
        self._arrival = Arrival(self.state.time, point)
        if self._legs and self._legs[-1].mode == STEERED:
            last = self._legs[-1]
            self._legs[-1] = Leg(last.before, last.burn, last.end, ARRIVING, last.corridor)

    def stop(self) -> None:
        self.match(ZERO)

    def delta_v(self) -> float:
        return self._legs_delta_v + (0.0 if self._burn is None else norm(self._burn.dv))

    def last_leg(self) -> Leg:
        """The latest of the legs that this draft has added."""
        return self._legs[-1]

    def fork(self) -> "Draft":
        """A copy, to try something out on."""
        other = Draft(self.parameters, self.state, self.corridor, self.choices)
        other._parent, other.tempo, other.ready = self, self.tempo, self.ready
        other._take_end_of(self)
        return other

    def adopt(self, other: "Draft") -> None:
        """Take over a fork, or a fork of one. No leg may have been added here since it was made."""
        self._legs.extend(other._legs_since(self))
        self._take_end_of(other)

    def _legs_since(self, ancestor: "Draft | None") -> list[Leg]:
        parent = self._parent
        if self is ancestor:
            return []
        return self._legs if parent is None else parent._legs_since(ancestor) + self._legs

    def _take_end_of(self, other: "Draft") -> None:
        self._leg_count, self._legs_delta_v = other._leg_count, other._legs_delta_v
        self.state, self._before, self._burn = other.state, other._before, other._burn
        self._mode, self._arrival = other._mode, other._arrival

    def plan(self) -> Plan:
        if self._burn is not None or self._leg_count == 0:
            self._close(self.state, UNGUIDED if self._burn is None else self._mode)
        legs = self._legs_since(None)
        arrival, last = self._arrival, legs[-1]
        if arrival is not None and last.is_stop() and last.start.time == arrival.time:
            arrival = Arrival(arrival.time, arrival.point, last.start.vvlh()[1])
        return Plan(legs, arrival, self.notes, self.solver_use)

    def _after_holding_attitude(self, end: State) -> State:
        """The end of a leg, less the fuel that a vehicle has used to hold its attitude."""
        used = self.parameters.vehicle.holding * (end.time - self.state.time)
        mass = max(end.mass - used, 0.5 * end.mass)
        return State(end.time, end.target_r, end.target_v, end.r, end.v, mass)

    def _close(self, end: State, mode: int) -> None:
        if self._leg_count >= MAX_LEGS:
            raise Refusal(f"legs: it needs more than the limit of {MAX_LEGS} legs")
        burn = self._burn or Burn(self.state.time, 0.0, ZERO, 0.0)
        if self.parameters.vehicle.holding > 0.0:
            end = self._after_holding_attitude(end)
        self._legs.append(Leg(self._before, burn, end, mode, self.corridor))
        self._leg_count += 1
        self._legs_delta_v += norm(burn.dv)
        self.state = self._before = end
        self._burn = None
