"""Classical elements, to and from a state, for every conic.

An equatorial orbit has raan = 0, and a circular one has argp = 0: the next angle then counts
from the x axis or the node.
"""

import math
from typing import Final

from fsw.astro.vector import Vec, combine, cross, dot, norm, unit

# An orbit counts as circular, or equatorial, when e, or the sine of i, is under this.
_DEGENERATE: Final = 1e-12


class Elements:
    """The classical elements of an orbit, with angles in radians.

    The size is the semi-latus rectum `p`, in m, since a parabola has no semi-major axis. `argp` is
    the argument of periapsis, and `nu` the true anomaly.
    """

    def __init__(self, p: float, e: float, i: float, raan: float, argp: float, nu: float) -> None:
        self.p: Final = p
        self.e: Final = e
        self.i: Final = i
        self.raan: Final = raan
        self.argp: Final = argp
        self.nu: Final = nu

    def periapsis(self) -> float:
        return self.p / (1.0 + self.e)


def to_state(mu: float, orbit: Elements) -> tuple[Vec, Vec]:
    """Return the inertial position and velocity that the elements describe."""
    node = (math.cos(orbit.raan), math.sin(orbit.raan), 0.0)
    across = (-node[1] * math.cos(orbit.i), node[0] * math.cos(orbit.i), math.sin(orbit.i))
    latitude = orbit.argp + orbit.nu
    outward = combine(node, math.cos(latitude), across, math.sin(latitude))
    forward = combine(node, -math.sin(latitude), across, math.cos(latitude))
    closeness, speed = 1.0 + orbit.e * math.cos(orbit.nu), math.sqrt(mu / orbit.p)
    return (
        combine(outward, orbit.p / closeness, forward, 0.0),
        combine(outward, speed * orbit.e * math.sin(orbit.nu), forward, speed * closeness),
    )


def from_state(mu: float, r: Vec, v: Vec) -> Elements:
    """Return the osculating elements of an inertial state.

    `r` must not be zero. A fall along the radius has p = 0 and e = 1.
    """
    momentum = cross(r, v)
    h, radius = norm(momentum), norm(r)
    tilt = math.sqrt(momentum[0] * momentum[0] + momentum[1] * momentum[1])
    raan = math.atan2(momentum[0], -momentum[1]) if tilt > _DEGENERATE * h else 0.0
    node = (math.cos(raan), math.sin(raan), 0.0)
    latitude = math.atan2(dot(r, cross(unit(momentum), node)), dot(r, node))
    p = h * h / mu
    e_cos, e_sin = p / radius - 1.0, h * dot(r, v) / (mu * radius)
    e = math.sqrt(e_cos * e_cos + e_sin * e_sin)
    nu = math.atan2(e_sin, e_cos) if e > _DEGENERATE else latitude
    i = math.atan2(tilt, momentum[2])
    return Elements(p, e, i, raan % math.tau, (latitude - nu) % math.tau, nu % math.tau)


def mean_anomaly(e: float, nu: float) -> float:
    """Convert a true anomaly on an ellipse to the mean anomaly, keeping any whole turns."""
    beta = e / (1.0 + math.sqrt(1.0 - e * e))
    eccentric = nu - 2.0 * math.atan2(beta * math.sin(nu), 1.0 + beta * math.cos(nu))
    return eccentric - e * math.sin(eccentric)
