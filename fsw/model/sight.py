"""When a sensor can see the target, as far as the flight code can foresee it."""

import math
from typing import Final

from fsw.astro.sun import sun_position
from fsw.astro.vector import angle_between, cross, dot, norm, scale, unit
from fsw.model.parameters import Parameters
from fsw.model.sensors import SensorModel
from fsw.model.state import State

# The edges of a shadow and of the Sun's glare are known to this share of the body's radius, and
# this many radians. A range limit is taken to be soft by this share.
_SHADOW_EDGE: Final = 0.01
_GLARE_EDGE: Final = 0.02
_RANGE_EDGE: Final = 0.01


def sees(parameters: Parameters, sensor: SensorModel, state: State, doubt: float = 0.0) -> bool:
    """Whether the sensor should see the target, even if the state is `doubt` metres out."""
    distance = state.range()
    if not sensor.reaches(max(distance - doubt, 0.0)) or not sensor.reaches(distance + doubt):
        return False
    if sensor.has_range:
        return True
    sun = unit(sun_position(parameters.epoch + state.time))
    shadow = (1.0 + _SHADOW_EDGE) * parameters.body.radius
    if dot(state.target_r, sun) < 0.0 and norm(cross(state.target_r, sun)) < shadow:
        return False
    glare = sensor.sun_exclusion + _GLARE_EDGE + math.atan2(doubt, distance)
    return angle_between(sun, scale(state.relative_r(), -1.0)) > glare


def surely_sees(parameters: Parameters, sensor: SensorModel, state: State, doubt: float) -> bool:
    """Whether silence from the sensor would be a fault."""
    return sees(parameters, sensor, state, doubt + _RANGE_EDGE * state.range())
