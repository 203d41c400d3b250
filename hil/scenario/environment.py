"""The forces that a scenario puts on its two craft."""

from collections.abc import Sequence
from datetime import UTC, datetime

from fsw.astro.vector import distance, sub
from hil.scenario.craft import Craft
from hil.scenario.schema import Scenario
from hil.scenario.start import initial_states
from hil.truth.forces import Forces

_TIME_ZERO = datetime(2000, 1, 1, 12, tzinfo=UTC)
_LEAST_UNMODELLED = 1e-7  # m/s^2


def epoch_seconds(scenario: Scenario) -> float:
    """Return the scenario's epoch, in seconds of UTC after 2000-01-01 12:00."""
    return (scenario.epoch - _TIME_ZERO).total_seconds()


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
    true, modelled = scenario.truth.forces, flight_forces(scenario)
    if set(true) == set(modelled):
        return 0.0
    lacking = []
    crafts = (scenario.target, scenario.chaser)
    for craft, (r, v) in zip(crafts, initial_states(scenario), strict=True):
        real = forces_on(scenario, craft, true).acceleration(0.0, r, v, craft.mass_kg)
        known = forces_on(scenario, craft, modelled).acceleration(0.0, r, v, craft.mass_kg)
        lacking.append(sub(real, known))
    return max(distance(*lacking), _LEAST_UNMODELLED)
