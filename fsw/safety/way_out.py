"""The search for a way out: a coast, or one burn, that keeps the chaser safe for an orbit."""

import math
from collections.abc import Iterator
from typing import Final

from fsw.astro.vector import add, norm, scale, unit
from fsw.astro.work import Work
from fsw.model.state import State, orbit_period
from fsw.model.vehicle import Burn, Vehicle
from fsw.safety.clearance import Clearance, Outlook
from fsw.safety.escape import escape_directions

# A search, with whatever its outlook has already cost, is over within this much work.
MOST_SEARCH_WORK: Final = 15_000
# No trial begins after this much, which leaves room for the last one.
_LAST_TRIAL_AT: Final = 12_000
# An escape looks at its path again this often, in seconds, so errors grow for no longer.
LOOK_AGAIN: Final = 30.0
# The share of the keep-out's radius that a burn aims to have to spare.
SPARE: Final = 0.15
_MOST_SIZES: Final = 16
_GROWTH: Final = 1.7
# Braking to a stop takes twice the time that was left. Longer burns than this cannot help.
_LONGEST_BY_TIME_LEFT: Final = 2.5
# Of the radius: a burn that gains less than this over a smaller one is not worth its fuel.
_WORTHWHILE: Final = 0.002


class WayOut:
    """A burn, or None for a coast, with the scan of the orbit after it."""

    def __init__(self, burn: Burn | None, scan: Clearance) -> None:
        self.burn: Final = burn
        self.scan: Final = scan


class Search:
    """Tries burns that begin at `ignition`, from a state that is no later than that."""

    def __init__(self, outlook: Outlook, vehicle: Vehicle, start: State, ignition: float) -> None:
        self._outlook: Final = outlook
        self._vehicle: Final = vehicle
        self._start: Final = start
        self._ignition: Final = ignition
        self._orbit: Final = orbit_period(outlook.parameters.body, start)

    def find(self, hint: Burn | None, least: float, wanted: float) -> Work[WayOut]:
        """A coast if that is clear; else the first burn that clears by `wanted`, or the best.

        `hint` is tried first, and then ever larger burns. One that clears by under `least` metres
        is of no interest.
        """
        coasting = yield from self._try(None, -math.inf)
        best = WayOut(None, coasting)
        if coasting.clearance >= min(wanted, 0.0):
            return best
        worthwhile = _WORTHWHILE * self._outlook.parameters.limits.keep_out
        for burn in self._candidates(hint, coasting):
            to_beat = max(least, min(wanted, best.scan.clearance + worthwhile))
            trial = yield from self._try(burn, to_beat)
            if trial.clearance >= to_beat:
                best = WayOut(burn, trial)
            if best.scan.clearance >= wanted or self._outlook.work > _LAST_TRIAL_AT:
                break
        return best

    def _try(self, burn: Burn | None, least: float) -> Work[Clearance]:
        free_at = self._ignition if burn is None else burn.end
        # Errors grow until the escape has looked again, and has had time to cancel them.
        cancelling = self._outlook.velocity_error(burn) * self._start.mass / self._vehicle.thrust
        scan = Clearance(self._outlook, self._start, burn, free_at + LOOK_AGAIN + 2.0 * cancelling)
        yield from scan.fly_while_clear(free_at + self._orbit, least)
        return scan

    def _candidates(self, hint: Burn | None, coasting: Clearance) -> Iterator[Burn]:
        vehicle, mass, ignition = self._vehicle, self._start.mass, self._ignition
        # A burn keeps one inertial direction, which is of no use for over half an orbit.
        longest = min(vehicle.endurance(mass), 0.5 * self._orbit)
        if longest <= 0.0 or longest < vehicle.min_pulse:
            return
        if hint is not None:
            duration = min(max(hint.duration, vehicle.min_pulse), longest)
            yield vehicle.timed_burn(ignition, duration, unit(hint.dv), mass)
        directions = escape_directions(self._start, coasting.nearest)
        braking = scale(unit(self._start.relative_v()), -1.0)
        directions += [braking, unit(add(braking, directions[0]))]
        time_left = max(coasting.nearest.time - ignition, 1.0)
        lacking = SPARE * self._outlook.parameters.limits.keep_out - coasting.clearance
        delta_v = lacking / min(time_left, self._orbit / 6.0)
        duration = max(vehicle.burn_time(mass, delta_v), vehicle.min_pulse)
        longest = min(longest, max(_LONGEST_BY_TIME_LEFT * time_left, vehicle.min_pulse))
        for _ in range(_MOST_SIZES):
            for direction in directions:
                if norm(direction) > 0.0:
                    yield vehicle.timed_burn(ignition, min(duration, longest), direction, mass)
            if duration >= longest:
                return
            duration *= _GROWTH
