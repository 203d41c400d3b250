"""Applies a correction in log-spherical coordinates: the log of the range, two angles, their rates.

A bearing is linear in these and says nothing of the first. Corrected along Cartesian axes, the
long axis of the error would be left beside the new line of sight, and give a range that is false.
"""

import math
from typing import Final

from fsw.astro import matrix as mat
from fsw.astro.matrix import Mat
from fsw.astro.vector import Vec, add, combine, cross, norm, perpendicular, scale, sub, unit
from fsw.model.covariance import Transition

# No one correction turns the line of sight or changes the log of the range by more than this.
_GREATEST_CHANGE: Final = 1.0


class Correction:
    """A corrected state, and the map from errors about the old one to errors about it."""

    def __init__(self, r: Vec, v: Vec, errors: Transition) -> None:
        self.r: Final = r
        self.v: Final = v
        self.errors: Final = errors


def _limited(change: float) -> float:
    return min(max(change, -_GREATEST_CHANGE), _GREATEST_CHANGE)


def _velocity_slopes(rates: Vec, cosine: float, sine: float) -> Mat:
    """The derivatives of the velocity over the range by the three coordinates, in its own axes.

    `rates` are those of the log of the range, the azimuth and the elevation.
    """
    growth, azimuth, elevation = rates
    return (
        (growth, -cosine * cosine * azimuth, -elevation),
        (cosine * azimuth, cosine * growth - sine * elevation, -sine * azimuth),
        (elevation, cosine * sine * azimuth, growth),
    )


def corrected(r: Vec, v: Vec, pole: Vec, dr: Vec, dv: Vec) -> Correction:
    """Apply a small Cartesian correction. The angles are measured from the old line of sight.

    Their pole is as near to `pole` as it can be, at right angles to that line.
    """
    distance, out = norm(r), unit(r)
    side = unit(cross(pole, out))
    if norm(side) == 0.0:
        side = perpendicular(out)
    up = cross(out, side)
    # From Cartesian errors to those of the coordinates, and of their rates.
    inward = mat.scale((out, side, up), 1.0 / distance)
    rates = mat.apply(inward, v)
    coupled = mat.multiply(_velocity_slopes(rates, 1.0, 0.0), inward)
    stretch, azimuth, elevation = mat.apply(inward, dr)
    stretch, azimuth, elevation = _limited(stretch), _limited(azimuth), _limited(elevation)
    rates = add(rates, sub(mat.apply(inward, dv), mat.apply(coupled, dr)))

    cosine, sine = math.cos(elevation), math.sin(elevation)
    level = combine(out, math.cos(azimuth), side, math.sin(azimuth))
    new_out, new_up = combine(level, cosine, up, sine), combine(level, -sine, up, cosine)
    new_side = combine(out, -math.sin(azimuth), side, math.cos(azimuth))
    distance *= math.exp(stretch)
    axes = mat.scale(mat.transpose((new_out, new_side, new_up)), distance)
    outward = mat.scale(mat.transpose((new_out, scale(new_side, cosine), new_up)), distance)
    slopes = mat.multiply(axes, _velocity_slopes(rates, cosine, sine))
    direct = mat.multiply(outward, inward)
    carried = mat.add_scaled(mat.multiply(slopes, inward), mat.multiply(outward, coupled), -1.0)
    errors = Transition(direct, mat.diagonal(0.0), carried, direct)
    return Correction(scale(new_out, distance), mat.apply(outward, rates), errors)
