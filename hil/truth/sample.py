"""The true state of both craft at an instant, and between two instants."""

from typing import Final

from fsw.astro.vector import Vec, add, combine, cross, dot, scale, sub, unit


class Sample:
    """The true inertial states of both craft, `time` seconds after the epoch.

    `r`, `v` and `mass` are the chaser's. The relative state is chaser minus target. Units are SI.
    """

    def __init__(
        self, time: float, target_r: Vec, target_v: Vec, r: Vec, v: Vec, mass: float
    ) -> None:
        self.time: Final = time
        self.target_r: Final = target_r
        self.target_v: Final = target_v
        self.r: Final = r
        self.v: Final = v
        self.mass: Final = mass
        self.relative_r: Final = sub(r, target_r)
        self.relative_v: Final = sub(v, target_v)

    def offset_from(self, point_vvlh: Vec) -> tuple[Vec, Vec]:
        """Return the chaser's inertial offset from a point fixed in VVLH, and its rate."""
        point, motion = riding_point(self.target_r, self.target_v, point_vvlh)
        return sub(self.relative_r, point), sub(self.relative_v, motion)

    def miss_of(self, point_vvlh: Vec) -> Vec:
        """Return the chaser's offset from a VVLH point, in VVLH axes."""
        return sub(self.in_vvlh(self.relative_r), point_vvlh)

    def vvlh_velocity(self) -> Vec:
        """Return the chaser's velocity as it is seen from the rotating VVLH axes."""
        spin = scale(cross(self.target_r, self.target_v), 1.0 / dot(self.target_r, self.target_r))
        return self.in_vvlh(sub(self.relative_v, cross(spin, self.relative_r)))

    def in_vvlh(self, inertial: Vec) -> Vec:
        up, normal = unit(self.target_r), unit(cross(self.target_r, self.target_v))
        return (dot(inertial, cross(normal, up)), -dot(inertial, normal), -dot(inertial, up))


def riding_point(r: Vec, v: Vec, point_vvlh: Vec) -> tuple[Vec, Vec]:
    """Return the inertial offset and velocity of a point at rest in the VVLH axes of (r, v)."""
    momentum = cross(r, v)
    up, normal = unit(r), unit(momentum)
    ahead = scale(cross(normal, up), point_vvlh[0])
    point = sub(ahead, combine(normal, point_vvlh[1], up, point_vvlh[2]))
    return point, scale(cross(momentum, point), 1.0 / dot(r, r))


def _hermite(r0: Vec, v0: Vec, r1: Vec, v1: Vec, h: float, u: float) -> tuple[Vec, Vec]:
    """Interpolate position and velocity by a cubic, at the share `u` of a step of `h` seconds."""
    chord, w = sub(r1, r0), 1.0 - u
    slopes = combine(v0, h * u * w * w, v1, -h * u * u * w)
    r = add(combine(r0, 1.0, chord, u * u * (3.0 - 2.0 * u)), slopes)
    rates = combine(v0, w * (1.0 - 3.0 * u), v1, u * (3.0 * u - 2.0))
    return r, combine(rates, 1.0, chord, 6.0 * u * w / h)


def between(before: Sample, after: Sample, time: float) -> Sample:
    """Interpolate the sample at a time within one integration step."""
    h = after.time - before.time
    u = (time - before.time) / h
    target_r, target_v = _hermite(
        before.target_r, before.target_v, after.target_r, after.target_v, h, u
    )
    r, v = _hermite(before.relative_r, before.relative_v, after.relative_r, after.relative_v, h, u)
    mass = before.mass + u * (after.mass - before.mass)
    return Sample(time, target_r, target_v, add(target_r, r), add(target_v, v), mass)
