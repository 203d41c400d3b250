"""How far a path that nobody has planned stays from the keep-out and the floor, errors and all."""

import math
from typing import Final

from fsw.astro.gravity import radian_time
from fsw.astro.propagation import least_radius
from fsw.astro.vector import norm
from fsw.astro.work import Work
from fsw.model.parameters import Parameters
from fsw.model.state import State
from fsw.model.uncertainty import SIGMAS, Uncertainty
from fsw.model.vehicle import Burn
from fsw.safety.rules import orbit_growth
from fsw.safety.scan import NO_LIMIT, Scan

# The margin is at least this share of the radius: it covers what falls between two steps.
_LEAST_MARGIN: Final = 0.005


class Outlook:
    """The estimate from which paths are foreseen, and how errors grow along them.

    `first_burn` is one that they all begin with, which may start up to `lateness` seconds late.
    `work` is what its scans have cost so far.
    """

    def __init__(
        self,
        parameters: Parameters,
        now: State,
        known: Uncertainty,
        first_burn: Burn | None = None,
        lateness: float = 0.0,
    ) -> None:
        self.parameters: Final = parameters
        self._now: Final = now.time
        self._known: Final = known
        self._first_burn: Final = first_burn
        self._radian: Final = radian_time(parameters.body, now.r, now.v)
        self._thrust_error: Final = max(known.thrust_scale, parameters.errors.pointing)
        self.least_margin: Final = _LEAST_MARGIN * parameters.limits.keep_out
        self._shift_if_late: Final = _size(first_burn) * lateness
        self.work = 0

    def velocity_error(self, burn: Burn | None) -> float:
        """Three sigma of the velocity's error after the first burn and this one, in m/s."""
        pushed = self._thrust_error * (_size(self._first_burn) + _size(burn))
        return SIGMAS * math.hypot(self._known.velocity, pushed)

    def margin(self, time: float, distance: float, burn: Burn | None) -> float:
        """The metres by which the chaser may be off its path at a time, with nothing corrected."""
        errors, blind = self.parameters.errors, time - self._now
        position = self._known.position_at(errors, distance)
        pushed = _displacement(self._first_burn, time)
        if burn is not self._first_burn:
            pushed += _displacement(burn, time)
        moved = math.hypot(self._known.velocity * blind, self._thrust_error * pushed)
        moved = math.hypot(moved, 0.5 * errors.acceleration * blind * blind)
        sigma = math.hypot(position, moved * orbit_growth(blind, self._radian))
        return self.least_margin + self._shift_if_late + SIGMAS * sigma


def _size(burn: Burn | None) -> float:
    return 0.0 if burn is None else norm(burn.dv)


def _displacement(burn: Burn | None, time: float) -> float:
    """How far a burn has moved the chaser by a time, gravity aside."""
    if burn is None or time <= burn.start:
        return 0.0
    if time >= burn.end:
        return norm(burn.dv) * (time - burn.centre())
    burnt = time - burn.start
    return 0.5 * norm(burn.dv) * burnt * burnt / burn.duration


class Clearance(Scan):
    """A scan of one burn and the coast after it. Errors grow until the time `corrected_at`.

    `clearance` is the least distance from the keep-out or the floor, less the margin for errors.
    It is found at the state `nearest`, and `is_floor` says which of the two it is to.
    """

    def __init__(
        self, outlook: Outlook, start: State, burn: Burn | None, corrected_at: float
    ) -> None:
        super().__init__(outlook.parameters.body, start)
        self._outlook: Final = outlook
        self._burn: Final = burn
        self._corrected_at: Final = corrected_at
        self._gap = 0.0
        self.clearance = math.inf
        self.nearest = start
        self.is_floor = False
        self._margin = 0.0
        self.visit(start, start)

    def visit(self, before: State, state: State) -> None:
        limits, distance = self._outlook.parameters.limits, state.range()
        margin = self._outlook.margin(min(state.time, self._corrected_at), distance, self._burn)
        self._gap = distance - limits.keep_out_at(norm(state.relative_v())) - margin
        lowest = least_radius(self.body.mu, before.r, before.v, state.r, state.v)
        height = lowest - self.body.radius - limits.min_altitude - margin
        if min(self._gap, height) < self.clearance:
            self.clearance, self.nearest = min(self._gap, height), state
            self.is_floor, self._margin = height < self._gap, margin

    def fly_while_clear(self, end: float, least: float) -> Work[None]:
        """Fly the burn, and coast to `end`. It stops once the clearance is under `least`."""
        burn = self._burn
        while self.state.time < end and self.clearance >= least:
            self.stride = NO_LIMIT
            if burn is None or self.state.time >= burn.end:
                work = self.step(end, None)
            elif self.state.time < burn.start:
                work = self.step(burn.start, None)
            else:
                self.stride = self._stride_under(burn)
                work = self.step(burn.end, burn)
            self._outlook.work += work
            yield work

    def breach(self) -> str:
        """In words, the rule that a clearance under zero breaks, when, and by how much."""
        state, limits = self.nearest, self._outlook.parameters.limits
        when, margin = f"at t = {state.time:.1f} s", f"a {self._margin:.1f} m margin for errors"
        if self.is_floor:
            altitude = limits.min_altitude + self._margin + self.clearance
            return (
                f"altitude floor: {when} the altitude would be {altitude / 1e3:.3f} km, "
                f"under the {limits.min_altitude / 1e3:g} km floor plus {margin}"
            )
        radius = limits.keep_out_at(norm(state.relative_v()))
        return (
            f"keep-out: {when} the range would be {state.range():.1f} m, "
            f"short of the {radius:.1f} m radius plus {margin}"
        )

    def _stride_under(self, burn: Burn) -> float:
        """Thrust can turn the path twice in a step, so none may be long enough to close the gap."""
        push, speed = norm(burn.acceleration(self.state.time)), norm(self.state.relative_v())
        if push == 0.0:
            return NO_LIMIT
        to_close = (math.sqrt(speed * speed + 2.0 * push * max(self._gap, 0.0)) - speed) / push
        to_sag_by_the_least_margin = math.sqrt(8.0 * self._outlook.least_margin / push)
        return max(to_close, to_sag_by_the_least_margin)
