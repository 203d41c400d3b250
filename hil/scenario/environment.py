"""The forces that a scenario puts on its two craft."""

from collections.abc import Sequence
from datetime import UTC, datetime

from fsw.astro.vector import distance, sub
from hil.scenario.schema import Craft, Scenario
from hil.scenario.start import initial_states
from hil.truth.forces import Forces

_TIME_ZERO = datetime(2000, 1, 1, 12, tzinfo=UTC)
_LEAST_UNMODELLED = 1e-7


def epoch_seconds(scenario: Scenario) -> float:
    return (scenario.epoch - _TIME_ZERO).total_seconds()


def forces_on(scenario: Scenario, craft: Craft, names: Sequence[str]) -> Forces:
    areas = craft.area_m2 * craft.drag_coefficient, craft.area_m2 * craft.reflectivity
    return Forces(scenario.body, list(names), epoch_seconds(scenario), *areas)


def flight_forces(scenario: Scenario) -> Sequence[str]:
    chosen = scenario.navigation.forces
    return [name for name in scenario.truth.forces if name == "j2"] if chosen is None else chosen


def unmodelled_acceleration(scenario: Scenario) -> float:
    """The size of the relative acceleration that the flight model lacks, at the nominal start."""
    true, modelled = scenario.truth.forces, flight_forces(scenario)
    if set(true) == set(modelled):
        return 0.0
    lacking = [
        sub(
            *(
                forces_on(scenario, craft, names).acceleration(0.0, *orbit, craft.mass_kg)
                for names in (true, modelled)
            )
        )
        for craft, orbit in zip(
            (scenario.target, scenario.chaser), initial_states(scenario), strict=True
        )
    ]
    return max(distance(*lacking), _LEAST_UNMODELLED)
