"""One long step of a coasting craft: leapfrog at several step sizes, extrapolated to none.

The leapfrog's error is a series in the square of its step, so five results give the tenth order.
"""

from typing import Final

from fsw.astro.vector import Vec, add_scaled, distance, sub
from hil.truth.forces import Forces

_LEVELS: Final = 5
# The error estimate of a step grows with this power of its length.
ERROR_ORDER: Final = 2 * _LEVELS - 1


class Coasted:
    """A craft's inertial state after a step, and an estimate of the step's `error`, in metres."""

    def __init__(self, r: Vec, v: Vec, error: float) -> None:
        self.r: Final = r
        self.v: Final = v
        self.error: Final = error


def _leapfrog(
    forces: Forces, time: float, r: Vec, v: Vec, a: Vec, mass: float, span: float, steps: int
) -> tuple[Vec, Vec]:
    """Cover `span` seconds in so many steps, from a state whose acceleration is `a`."""
    h = span / steps
    half = 0.5 * h
    for index in range(1, steps + 1):
        v = add_scaled(v, a, half)
        r = add_scaled(r, v, h)
        # Only drag needs the velocity, and for that a forecast will do.
        a = forces.acceleration(time + index * h, r, add_scaled(v, a, half), mass)
        v = add_scaled(v, a, half)
    return r, v


def _weights(first: int) -> list[float]:
    """Lagrange's weights at a step of zero, for results in `first` to `_LEVELS` steps."""
    weights = [0.0] * _LEVELS
    for steps in range(first, _LEVELS + 1):
        weight = 1.0
        for other in range(first, _LEVELS + 1):
            if other != steps:
                weight *= steps * steps / (steps * steps - other * other)
        weights[steps - 1] = weight
    return weights


_BEST: Final = _weights(1)
_SECOND_BEST: Final = _weights(2)


def long_step(forces: Forces, time: float, r: Vec, v: Vec, mass: float, span: float) -> Coasted:
    """Coast one craft for `span` seconds, which may be a good part of a radian of its orbit."""
    a = forces.acceleration(time, r, v, mass)
    first_r, first_v = _leapfrog(forces, time, r, v, a, mass, span, 1)
    best_r, best_v, second_r, second_v = first_r, first_v, first_r, first_v
    for level in range(1, _LEVELS):
        end_r, end_v = _leapfrog(forces, time, r, v, a, mass, span, level + 1)
        # The weights add up to one, so they can act on differences, which round less.
        dr, dv = sub(end_r, first_r), sub(end_v, first_v)
        best, second = _BEST[level], _SECOND_BEST[level]
        best_r, best_v = add_scaled(best_r, dr, best), add_scaled(best_v, dv, best)
        second_r, second_v = add_scaled(second_r, dr, second), add_scaled(second_v, dv, second)
    return Coasted(best_r, best_v, distance(best_r, second_r) + span * distance(best_v, second_v))
