"""What a lidar, a camera or GNSS has measured, and how that depends on the filter's states."""

import math
from typing import Final

from fsw.astro import matrix as mat
from fsw.astro.matrix import Mat
from fsw.astro.quaternion import Quat, rotate
from fsw.astro.vector import (
    Vec,
    add,
    add_scaled,
    cross,
    dot,
    is_finite,
    norm,
    perpendicular,
    scale,
    sub,
    unit,
)
from fsw.model.sensors import SensorModel
from fsw.navigation.covariance_table import POSITION, Combination
from fsw.navigation.general_filter import GeneralFilter, Observation


class Measurement:
    """One measurement, in inertial axes.

    sight   from the sensor to the target: in metres, or from a camera a unit vector
    across  the sensor's own y axis, about which its biases are fixed; unused for GNSS
    place   where the sensor is, from the chaser's centre of mass
    raw     the sight as the sensor gave it, which repeats if that is stuck
    """

    def __init__(
        self, time: float, sensor: SensorModel, sight: Vec, across: Vec, place: Vec
    ) -> None:
        self.time: Final = time
        self.sensor: Final = sensor
        self.sight: Final = sight
        self.across: Final = across
        self.place: Final = place
        self.raw = sight

    def turned(self, q: Quat, place: Vec) -> "Measurement":
        """One that was made in body axes, from a place on a body with this attitude."""
        sight, across = rotate(q, self.sight), rotate(q, self.across)
        inertial = Measurement(self.time, self.sensor, sight, across, rotate(q, place))
        inertial.raw = self.raw
        return inertial

    def is_number(self) -> bool:
        is_finite_all = is_finite(self.sight) and is_finite(self.across) and is_finite(self.place)
        return is_finite_all and (0.0 < norm(self.sight) < math.inf or not self.sensor.has_bearing)

    def offset_from(self, r: Vec) -> Vec:
        """Where it puts the chaser, less the relative position r. No bias is taken off."""
        expected = add(r, self.place)
        sight = self.sight if self.sensor.has_range else scale(unit(self.sight), norm(expected))
        return scale(add(sight, expected), -1.0)


def add_bias_states(filter: GeneralFilter, sensor: SensorModel) -> int:
    """Give the filter a sensor's biases, in the order that `observe` takes. Gives the first."""
    if not sensor.has_bearing:
        return filter.add_biases([sensor.range_bias] * 3, sensor.correlation)
    sigmas = [sensor.bearing_bias] * 2
    if sensor.has_range:
        sigmas += [sensor.mounting, sensor.mounting, sensor.range_bias, sensor.range_scale]
    return filter.add_biases(sigmas, 0.0)


def sensor_axes(sight: Vec, across: Vec) -> Mat:
    """The rows are the line of sight, the sensor's y axis at right angles to it, and its z axis."""
    x = unit(sight)
    y = unit(add_scaled(across, x, -dot(across, x)))
    if norm(y) == 0.0:
        y = perpendicular(x)
    return (x, y, cross(x, y))


def observe(filter: GeneralFilter, measured: Measurement, first_bias: int) -> list[Observation]:
    """A measurement's numbers, each in metres: the range if it has one, and two across that."""
    sensor, predicted = measured.sensor, scale(add(filter.r, measured.place), -1.0)
    if not sensor.has_bearing:
        x, y, z = sub(measured.sight, predicted)
        noise = sensor.range_noise
        return [
            _observation(filter, (1.0, 0.0, 0.0), x, [first_bias], [1.0], noise),
            _observation(filter, (0.0, 1.0, 0.0), y, [first_bias + 1], [1.0], noise),
            _observation(filter, (0.0, 0.0, 1.0), z, [first_bias + 2], [1.0], noise),
        ]
    about = _linearised_about(measured, predicted)
    axes, distance = sensor_axes(about, measured.across), norm(about)
    seen, lacking = mat.apply(axes, measured.sight), mat.apply(axes, sub(about, predicted))
    first = distance * math.atan2(seen[1], seen[0]) + lacking[1]
    second = distance * math.atan2(seen[2], math.hypot(seen[0], seen[1])) + lacking[2]
    noise = sensor.noise_across(distance)
    if not sensor.has_range:
        return [
            _observation(filter, axes[1], first, [first_bias], [distance], noise),
            _observation(filter, axes[2], second, [first_bias + 1], [distance], noise),
        ]
    along, along_noise = norm(measured.sight) - distance + lacking[0], sensor.noise_along(distance)
    offset, factor = first_bias + 4, first_bias + 5
    return [
        _observation(filter, axes[0], along, [offset, factor], [1.0, distance], along_noise),
        _observation(filter, axes[1], first, [first_bias, first_bias + 2], [distance, 1.0], noise),
        _observation(
            filter, axes[2], second, [first_bias + 1, first_bias + 3], [distance, 1.0], noise
        ),
    ]


def _linearised_about(measured: Measurement, predicted: Vec) -> Vec:
    """The predicted sight, unless a lidar's is so far from it that the curve between matters.

    Slopes that followed each measurement's noise would in time bias the range's scale.
    """
    if not measured.sensor.has_range:
        return predicted
    miss, distance = sub(measured.sight, predicted), norm(measured.sight)
    is_far = dot(miss, miss) > distance * measured.sensor.noise_across(distance)
    return measured.sight if is_far else predicted


def _observation(
    filter: GeneralFilter,
    axis: Vec,
    difference: float,
    biases: list[int],
    weights: list[float],
    noise: float,
) -> Observation:
    """`difference` is along the axis, and of the sight, which is the opposite of the position."""
    residual = difference - Combination(biases, weights).of(filter.values)
    seen = Combination(
        [POSITION, POSITION + 1, POSITION + 2, *biases], [-axis[0], -axis[1], -axis[2], *weights]
    )
    return Observation(seen, residual, noise)
