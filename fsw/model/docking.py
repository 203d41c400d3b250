"""The target's docking port, and the conditions under which it may be touched."""

import math
from typing import Final

from fsw.astro import quaternion
from fsw.astro.quaternion import Quat
from fsw.astro.vector import Vec, add_scaled, cross, dot, norm, unit
from fsw.model.settings import Key, Numbers, Settings

# No setting allows a contact that is faster than this, in m/s, or farther off centre, in m.
FASTEST_CONTACT: Final = 0.3
WIDEST_CONTACT: Final = 0.5
# A port's axis counts as along z within this many radians.
_ALONG_Z: Final = 0.01

_KEYS: Final[list[Key]] = [Numbers("r_m", "where it is"), Numbers("axis", "outward")]


class Port:
    """A port at `r` that faces along the unit vector `axis`, in the target's own axes.

    `docked` turns the body axes of a docked chaser into those: its +x goes into the port, and its
    z is as near the target's as it can be, or else its y is.
    """

    def __init__(self, r: Vec, axis: Vec) -> None:
        self.r: Final = r
        self.axis: Final = axis
        x = (-axis[0], -axis[1], -axis[2])
        y = cross((0.0, 0.0, 1.0), x)
        y = unit(y if norm(y) >= _ALONG_Z else add_scaled((0.0, 1.0, 0.0), x, -x[1]))
        self.docked: Final[Quat] = quaternion.from_axes((x, y, cross(x, y)))

    def across(self, offset: Vec) -> Vec:
        """The part of a vector that is at right angles to the axis."""
        return add_scaled(offset, self.axis, -dot(offset, self.axis))

    def station(self, chaser_port: Vec, gap: float) -> Vec:
        """Where a chaser's centre is when its port, at that place on it, is `gap` metres out."""
        arm = quaternion.rotate(self.docked, chaser_port)
        return add_scaled(add_scaled(self.r, arm, -1.0), self.axis, gap)


def read_port(table: object) -> Port:
    """Check a port's table. Raises ValueError, naming the key."""
    if not isinstance(table, dict):
        raise ValueError("target.port: must be a table with r_m and axis")
    settings = Settings(_KEYS, table, "target.port.")
    if not 0.0 < norm(settings.vector("axis")) < math.inf:
        raise ValueError("target.port.axis: must not be zero")
    return Port(settings.vector("r_m"), unit(settings.vector("axis")))


class Envelope:
    """The limits at contact, port against port, in m, m/s, radians and radians a second."""

    def __init__(
        self,
        least_closing: float,
        most_closing: float,
        lateral: float,
        lateral_speed: float,
        angle: float,
        rate: float,
    ) -> None:
        self.least_closing: Final = least_closing
        self.most_closing: Final = most_closing
        self.lateral: Final = lateral
        self.lateral_speed: Final = lateral_speed
        self.angle: Final = angle
        self.rate: Final = rate


class Berth:
    """What a docking joins: the target's `port`, and the chaser's, at `arm` in its body axes.

    `lidar` is where the chaser's sensors are, and `period` the seconds between its pulses.
    """

    def __init__(self, port: Port, arm: Vec, lidar: Vec, period: float) -> None:
        self.port: Final = port
        self.arm: Final = arm
        self.lidar: Final = lidar
        self.period: Final = period

    def station(self, gap: float) -> Vec:
        return self.port.station(self.arm, gap)

    def gap_at(self, r_vvlh: Vec) -> float:
        """The metres between the ports along the axis, if both craft have their nominal axes."""
        return dot(add_scaled(r_vvlh, self.station(0.0), -1.0), self.port.axis)
