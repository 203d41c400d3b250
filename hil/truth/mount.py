"""Where the lidars and the cameras are, and which way they look."""

import math
from typing import Final

from fsw.astro.vector import Vec, add, add_scaled, combine, cross, dot, scale, unit
from hil.truth.sample import Sample, riding_point

# This near the orbit's normal, that no longer says well which way is across.
_NEAR_THE_NORMAL: Final = math.cos(math.radians(10.0))


def made_perpendicular(vector: Vec, direction: Vec) -> Vec:
    """Return the unit vector nearest to `vector` that is at right angles to a unit direction."""
    return unit(add_scaled(vector, direction, -dot(vector, direction)))


def usual_across(target_r: Vec, target_v: Vec, line: Vec) -> Vec:
    """Return the y axis of a sensor on no body: as near the orbit's normal as it can be."""
    normal = unit(cross(target_r, target_v))
    is_along_it = abs(dot(normal, line)) > _NEAR_THE_NORMAL
    return made_perpendicular(target_r if is_along_it else normal, line)


class Pose:
    """A sensor's offset from the mass centre, and its axes, all inertial. It looks along x.

    One that `is_fixed` to a body knows no inertial axes, and reports in its own.
    """

    def __init__(self, place: Vec, x: Vec, y: Vec, is_fixed: bool) -> None:
        self.place: Final = place
        self.x: Final = x
        self.y: Final = y
        self.z: Final = cross(x, y)
        self.is_fixed: Final = is_fixed

    def point(self, offset: Vec) -> Vec:
        """Return the inertial offset from the mass centre of a point in the sensor's axes."""
        aside = combine(self.y, offset[1], self.z, offset[2])
        return add(add_scaled(self.place, self.x, offset[0]), aside)

    def as_reported(self, inertial: Vec) -> Vec:
        if not self.is_fixed:
            return inertial
        return (dot(inertial, self.x), dot(inertial, self.y), dot(inertial, self.z))


class Mount:
    """What holds the sensors."""

    def pose(self, truth: Sample) -> Pose:
        """Return the sensors' pose at an instant of the latest integration step."""
        raise NotImplementedError

    def follow(self, truth: Sample, estimated_r: Vec) -> None:
        """Take the flight computer's estimate of the relative position at an instant."""


class Gimbal(Mount):
    """Points the sensors of a chaser that has no attitude at the estimated target.

    Between estimates it keeps their error, in VVLH.
    """

    def __init__(self) -> None:
        self._error: Vec = (0.0, 0.0, 0.0)

    def follow(self, truth: Sample, estimated_r: Vec) -> None:
        self._error = scale(truth.miss_of(truth.in_vvlh(estimated_r)), -1.0)

    def pose(self, truth: Sample) -> Pose:
        error = riding_point(truth.target_r, truth.target_v, self._error)[0]
        boresight = unit(scale(add(truth.relative_r, error), -1.0))
        across = usual_across(truth.target_r, truth.target_v, boresight)
        return Pose((0.0, 0.0, 0.0), boresight, across, False)
