"""The target's attitude and its docking port, and how the chaser's port meets it."""

import math
from typing import Final

from fsw.astro.vector import Vec, add, add_scaled, cross, dot, norm, scale, sub, unit
from hil.truth.rigid_body import RigidBody
from hil.truth.rotation import (
    Quaternion,
    about,
    facing,
    inverse,
    orbit_spin,
    product,
    turned,
    vvlh_axes,
)
from hil.truth.sample import Sample

# However the chaser is turned, it cannot pass through the port without its own coming this near.
_TOUCH_M: Final = 1.0


class Rocking:
    """The target's attitude: along VVLH, but for turns about its x, y and z that swing as sines.

    `amplitude` and `phases` are in radians, and `period` is in seconds.
    """

    def __init__(self, amplitude: float, period: float, phases: Vec) -> None:
        self._amplitude: Final = amplitude
        self._frequency: Final = 2.0 * math.pi / period
        self._phases = phases

    def at(self, truth: Sample) -> tuple[Quaternion, Vec]:
        """Return the attitude, and the angular velocity in inertial axes."""
        attitude = vvlh_axes(truth.target_r, truth.target_v)
        spin = orbit_spin(truth.target_r, truth.target_v)
        if self._amplitude == 0.0:
            return attitude, spin
        x, y, z = self._phases
        for axis, phase in [((1.0, 0.0, 0.0), x), ((0.0, 1.0, 0.0), y), ((0.0, 0.0, 1.0), z)]:
            angle = self._frequency * truth.time + phase
            rate = self._amplitude * self._frequency * math.cos(angle)
            spin = add_scaled(spin, turned(attitude, axis), rate)
            attitude = product(attitude, about(scale(axis, self._amplitude * math.sin(angle))))
        return attitude, spin


class Meeting:
    """How the chaser's port stands to the target's, in SI units and radians.

    `gap` is its height over the port's plane. `angle` and `rate` are each the larger of two: that
    of pitch and yaw together, and that of roll.
    """

    def __init__(
        self,
        gap: float,
        closing: float,
        lateral: float,
        lateral_speed: float,
        angle: float,
        rate: float,
    ) -> None:
        self.gap: Final = gap
        self.closing: Final = closing
        self.lateral: Final = lateral
        self.lateral_speed: Final = lateral_speed
        self.angle: Final = angle
        self.rate: Final = rate


def _across(vector: Vec, axis: Vec) -> float:
    return norm(cross(vector, axis))


class Ports:
    """The two docking ports. Each place is in its own craft's axes, from its centre of mass.

    The target's faces along `axis`, and the chaser's along +x. They cannot touch unless the two
    centres are within `reach`.
    """

    def __init__(self, rocking: Rocking, place: Vec, axis: Vec, chaser_place: Vec) -> None:
        self.rocking: Final = rocking
        self._place = place
        self._axis = unit(axis)
        self._chaser_place = chaser_place
        self._docked = facing(scale(axis, -1.0))
        self._touch: Final = _TOUCH_M + norm(chaser_place)
        self.reach: Final = norm(place) + norm(chaser_place) + self._touch

    def meeting(self, truth: Sample, chaser: RigidBody) -> Meeting:
        target, target_spin = self.rocking.at(truth)
        axis, spin = turned(target, self._axis), turned(chaser.attitude, chaser.rate)
        arm = turned(chaser.attitude, self._chaser_place)
        port = add(truth.relative_r, arm)
        offset = sub(port, turned(target, self._place))
        velocity = sub(add(truth.relative_v, cross(spin, arm)), cross(target_spin, port))
        # What is left of the chaser's attitude is a tilt of its +x, and a twist about it.
        w, x, y, z = product(inverse(product(target, self._docked)), chaser.attitude)
        tilt = 2.0 * math.atan2(math.sqrt(y * y + z * z), math.sqrt(w * w + x * x))
        twist = 2.0 * math.atan2(abs(x), abs(w))
        turning = sub(spin, target_spin)
        return Meeting(
            gap=dot(offset, axis),
            closing=-dot(velocity, axis),
            lateral=_across(offset, axis),
            lateral_speed=_across(velocity, axis),
            angle=max(tilt, twist),
            rate=max(_across(turning, axis), abs(dot(turning, axis))),
        )

    def have_met(self, before: Meeting, after: Meeting) -> bool:
        return before.gap > 0.0 >= after.gap and after.lateral <= self._touch
