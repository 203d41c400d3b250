"""Ordinary Lambert problems on arrays: the method of `lambert`, without its safeguards.

It takes a fixed number of steps, and vouches only for the answers that it has checked.
"""

import math
from typing import Final

import numpy as np
from numpy.typing import NDArray

from fsw.astro.vector import Vec

# Vectors have the shape (3, n).
Array = NDArray[np.float64]

# Angles and energies smaller than this would cancel digits in the closed forms.
_WELL_POSED: Final = 1e-3
_TIME_TOLERANCE: Final = 1e-12  # as a share of the flight time
# Faster hyperbolas than this are left to the single solver.
_FASTEST_X: Final = 30.0


def evaluations(revs: int) -> int:
    """Return how often the flight time is evaluated: once a step, and once to check the answer."""
    return 4 if revs else 3


def _norm(a: Array) -> Array:
    squared: Array = a[0] * a[0] + a[1] * a[1] + a[2] * a[2]
    return np.sqrt(squared)


def _cross(a: Array, b: Array) -> Array:
    return np.array([a[i] * b[j] - a[j] * b[i] for i, j in ((1, 2), (2, 0), (0, 1))])


def _guess(lam: Array, ratio: Array, time: Array, revs: int, larger_a: bool) -> Array:
    """Return a starting x for each problem. `ratio` is the chord over the semiperimeter."""
    if revs:
        laps = revs * math.pi
        base = 8.0 * time / laps if larger_a else (laps + math.pi) / (8.0 * time)
        odds: Array = base ** (2 / 3)
        return (odds - 1.0) / (odds + 1.0)
    lam3 = lam * lam * lam
    parabolic, least_energy = 2.0 / 3.0 * (1.0 - lam3), np.arccos(lam) + lam * np.sqrt(ratio)
    power = np.where(time >= least_energy, 2 / 3, math.log(2.0) / np.log(least_energy / parabolic))
    fast = 1.0 + 2.5 * parabolic * (parabolic - time) / (time * (1.0 - lam3 * lam * lam))
    return np.where(time < parabolic, fast, (least_energy / time) ** power - 1.0)


def _solve_x(
    lam: Array, ratio: Array, time: Array, revs: int, larger_a: bool
) -> tuple[Array, Array, NDArray[np.bool_]]:
    """Take the Householder steps, and return x, y and a mask of the answers that hold."""
    x, lam2 = _guess(lam, ratio, time, revs, larger_a), lam * lam
    lam3 = lam2 * lam
    for steps_left in reversed(range(evaluations(revs))):
        square = x * x
        y, energy = np.sqrt(ratio + lam2 * square), 1.0 - square
        eta, root = y - lam * x, np.sqrt(np.abs(energy))
        sine, cosine = eta * root, lam + x * eta
        angle = np.where(energy > 0.0, np.arctan2(sine, cosine), np.log(np.abs(sine + cosine)))
        flown = ((angle + revs * math.pi) / root - x + lam * y) / energy
        error, slant = flown - time, lam3 / y
        first = (x * (3.0 * flown + 2.0 * slant) - 2.0) / energy
        if steps_left:
            y2 = y * y
            bend = ratio * slant / y2
            second = (3.0 * flown + 5.0 * x * first + 2.0 * bend) / energy
            third = (x * (7.0 * second - 6.0 * bend * lam2 / y2) + 8.0 * first) / energy
            first2, curve = first * first, error * second
            below = first * (first2 - curve) + third * error * error / 6.0
            x = x - error * (first2 - 0.5 * curve) / below
    on_branch = first > _WELL_POSED if revs and larger_a else first < -_WELL_POSED
    inside = (
        (x > -1.0) & (x < (1.0 if revs else _FASTEST_X)) & (np.abs(energy) * time > _WELL_POSED)
    )
    return x, y, on_branch & inside & (np.abs(error) <= _TIME_TOLERANCE * time)


def solve_ordinary(
    mu: float, r1: Array, r2: Array, tof: Array, revs: int, larger_a: bool, normal: Vec
) -> tuple[Array, Array, NDArray[np.bool_]]:
    """Solve many problems at once, and return v1, v2 and a mask of the answers that hold.

    Call it with floating-point warnings off: a problem that is not ordinary may give NaN.
    """
    radius1, radius2, chord = _norm(r1), _norm(r2), _norm(r2 - r1)
    up1, up2 = r1 / radius1, r2 / radius2
    plane = _cross(up1, up2)
    sine, sense = _norm(plane), plane[0] * normal[0] + plane[1] * normal[1] + plane[2] * normal[2]
    plane *= np.copysign(1.0 / sine, sense)
    semiperimeter, mean = 0.5 * (radius1 + radius2 + chord), np.sqrt(radius1 * radius2)
    lam = np.copysign(0.5 * mean * _norm(up1 + up2) / semiperimeter, sense)
    gamma = np.sqrt(0.5 * mu * semiperimeter)
    time = 2.0 * tof * gamma / (semiperimeter * semiperimeter)
    x, y, solved = _solve_x(lam, chord / semiperimeter, time, revs, larger_a)
    difference, total = lam * y - x, (radius1 - radius2) / chord * (lam * y + x)
    plane *= mean * _norm(up1 - up2) / chord * (y + lam * x)
    v1 = (up1 * (difference - total) + _cross(plane, up1)) * (gamma / radius1)
    v2 = (_cross(plane, up2) - up2 * (difference + total)) * (gamma / radius2)
    posed = (sine > _WELL_POSED) & (np.abs(sense) > 1e-9 * math.hypot(*normal)) & (mean > 1e-9)
    return v1, v2, solved & posed
