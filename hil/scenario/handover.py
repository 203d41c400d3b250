"""The errors of the ground's hand-over, from which a mission with sensors starts its filter."""

import math

from fsw.astro.elements import from_state
from fsw.astro.vector import distance, norm
from fsw.model.sensors import Prior, read_sensors
from hil.errors import InputError
from hil.scenario.schema import Scenario
from hil.scenario.start import initial_states
from hil.truth.forces import PLANETS

_USUAL_SHARE = 0.02
# With bearings alone, a filter that starts farther off than this is too sure of a wrong range.
_MOST_SHARE_UNRANGED = 0.2


def prior_of(scenario: Scenario) -> Prior:
    """Return the sigmas, with their defaults worked out at the nominal start."""
    given, (target, chaser) = scenario.navigation, initial_states(scenario)
    position, velocity = given.prior_position_m, given.prior_velocity_m_s
    if position is None:
        position = _USUAL_SHARE * distance(target.r, chaser.r)
    if velocity is None:
        mu = PLANETS[scenario.body].mu
        orbit = from_state(mu, *target)
        size = orbit.p / (1.0 - orbit.e**2) if orbit.e < 1.0 else norm(target.r)
        velocity = position * math.sqrt(mu / size**3)
    return Prior(position, velocity, given.prior_range_share or 0.0)


def check_prior(scenario: Scenario) -> None:
    """Raise an InputError if the filter would start on bearings with too poor a range."""
    target, chaser = initial_states(scenario)
    apart, prior = distance(target.r, chaser.r), prior_of(scenario)
    if any(each.has_range and each.reaches(apart) for each in read_sensors(scenario.sensor)):
        return
    for key, value, most in (
        ("prior_range_share", prior.range_share, _MOST_SHARE_UNRANGED),
        ("prior_position_m", prior.position, _MOST_SHARE_UNRANGED * apart),
    ):
        if value > most:
            raise InputError(
                f"navigation.{key}: must be at most {most:g}, not {value:g}: no lidar or GNSS "
                f"reaches the target at the start, {apart:g} m away, and bearings cannot mend an "
                f"error of more than {_MOST_SHARE_UNRANGED:.0%} of the range"
            )
