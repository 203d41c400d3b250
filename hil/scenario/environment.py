"""The forces that a scenario puts on its two craft."""

import math
from collections.abc import Sequence
from datetime import UTC, datetime

from fsw.astro.elements import Elements, from_state, to_state
from fsw.astro.vector import Vec, distance, dot, norm, sub
from hil.scenario.craft import Craft
from hil.scenario.schema import Scenario
from hil.scenario.start import initial_states
from hil.truth.forces import PLANETS, Forces

TIME_ZERO = datetime(2000, 1, 1, 12, tzinfo=UTC)
_LEAST_UNMODELLED = 1e-7  # m/s^2
_PLACES = 24


def epoch_seconds(scenario: Scenario) -> float:
    """Return the scenario's epoch, in seconds of UTC after 2000-01-01 12:00."""
    return (scenario.epoch - TIME_ZERO).total_seconds()


def forces_on(scenario: Scenario, craft: Craft, names: Sequence[str]) -> Forces:
    """Return the named forces, set up for one craft of the scenario."""
    areas = craft.area_m2 * craft.drag_coefficient, craft.area_m2 * craft.reflectivity
    return Forces(scenario.body, list(names), epoch_seconds(scenario), *areas)


def flight_forces(scenario: Scenario) -> Sequence[str]:
    """Return the names of the forces in the flight model: by default J2, if the truth has it."""
    chosen = scenario.navigation.forces
    return [name for name in scenario.truth.forces if name == "j2"] if chosen is None else chosen


def unmodelled_acceleration(scenario: Scenario) -> float:
    """Return the size of the relative acceleration that the flight model lacks, in m/s^2.

    It is taken at the nominal start, and is zero only if the model has the truth's forces.
    """
    if _is_all_modelled(scenario):
        return 0.0
    target, chaser = initial_states(scenario)
    lacking = _Lacking(scenario, scenario.target), _Lacking(scenario, scenario.chaser)
    return max(distance(lacking[0].at(*target), lacking[1].at(*chaser)), _LEAST_UNMODELLED)


def unmodelled_over_an_orbit(scenario: Scenario) -> float:
    """Return its mean round the target's orbit, for craft that fly together, in m/s^2.

    The air may be nothing at the start, and much at the periapsis. Each place counts by its speed,
    as the change of energy does.
    """
    if _is_all_modelled(scenario):
        return 0.0
    planet = PLANETS[scenario.body]
    orbit = from_state(planet.mu, *initial_states(scenario)[0])
    if orbit.e >= 1.0 or orbit.p / (1.0 + orbit.e) < planet.radius:
        return 0.0
    lacking = _Lacking(scenario, scenario.target), _Lacking(scenario, scenario.chaser)
    total = length = 0.0
    for index in range(_PLACES):
        anomaly = math.tau * index / _PLACES
        r, v = to_state(
            planet.mu, Elements(orbit.p, orbit.e, orbit.i, orbit.raan, orbit.argp, anomaly)
        )
        arc = norm(v) * dot(r, r)  # in proportion to the path's length, for a step of the anomaly
        total += arc * distance(lacking[0].at(r, v), lacking[1].at(r, v))
        length += arc
    return total / length


def _is_all_modelled(scenario: Scenario) -> bool:
    return set(scenario.truth.forces) == set(flight_forces(scenario))


class _Lacking:
    """The true forces on a craft that the flight model does not have."""

    def __init__(self, scenario: Scenario, craft: Craft) -> None:
        self._real = forces_on(scenario, craft, scenario.truth.forces)
        self._known = forces_on(scenario, craft, flight_forces(scenario))
        self._mass = craft.mass_kg

    def at(self, r: Vec, v: Vec) -> Vec:
        real = self._real.acceleration(0.0, r, v, self._mass)
        return sub(real, self._known.acceleration(0.0, r, v, self._mass))
