"""Point-mass and J2 gravity, and its gradient."""

import math

from fsw.astro.bodies import Body
from fsw.astro.matrix import Mat
from fsw.astro.vector import Vec, dot


def gravity(body: Body, r: Vec) -> Vec:
    """Return the gravitational acceleration at an inertial position, in m/s^2."""
    x, y, z = r
    inverse_r2 = 1.0 / (x * x + y * y + z * z)
    central = -body.mu * inverse_r2 * math.sqrt(inverse_r2)
    oblate = 1.5 * body.j2 * body.radius * body.radius * inverse_r2
    planar = central * (1.0 + oblate * (1.0 - 5.0 * z * z * inverse_r2))
    return (planar * x, planar * y, (planar + 2.0 * central * oblate) * z)


def gravity_gradient(body: Body, r: Vec) -> Mat:
    """Return the derivative of `gravity` with respect to position, in 1/s^2."""
    x, y, z = r
    inverse_r2 = 1.0 / (x * x + y * y + z * z)
    central = body.mu * inverse_r2 * math.sqrt(inverse_r2)
    oblate = central * 1.5 * body.j2 * body.radius * body.radius * inverse_r2
    polar = z * z * inverse_r2
    isotropic = -central - oblate * (1.0 - 5.0 * polar)
    radial = (3.0 * central + oblate * (5.0 - 35.0 * polar)) * inverse_r2
    mixed = 10.0 * oblate * z * inverse_r2
    xy, xz, yz = radial * x * y, (radial * z + mixed) * x, (radial * z + mixed) * y
    zz = isotropic + (radial * z + 2.0 * mixed) * z - 2.0 * oblate
    return (
        (isotropic + radial * x * x, xy, xz),
        (xy, isotropic + radial * y * y, yz),
        (xz, yz, zz),
    )


def radian_time(body: Body, r: Vec, v: Vec) -> float:
    """Estimate the seconds in which the direction of gravity turns by a radian along this path."""
    r2 = dot(r, r)
    return math.sqrt(r2 / max(dot(v, v), body.mu / math.sqrt(r2)))
