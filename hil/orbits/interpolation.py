"""A state between those of an ephemeris. Times are seconds from the instant that is wanted."""

import math

import numpy as np

from hil.orbits.frames import Array

_LAGRANGE_POINTS = 8
_HERMITE_POINTS = 4
# The estimated errors past which Lagrange's method gives way to Hermite's, and that to none.
_LAGRANGE_ERROR_M = 1.0
_WORST_ERROR_M = 10.0
# States that crowd together, as at the edges of a burn, would make a polynomial swing.
_LEAST_GAP_SHARE = 0.4


def _neighbours(times: Array, most: int) -> list[int]:
    """Choose the indices of up to `most` states, outward from the two on either side of zero."""
    high = int(np.searchsorted(times, 0.0))
    low, least_gap = high - 1, _LEAST_GAP_SHARE * (times[high] - times[high - 1])
    while high - low + 1 < most:
        can_fall = low > 0 and times[low] - times[low - 1] > least_gap
        can_rise = high + 1 < len(times) and times[high + 1] - times[high] > least_gap
        if can_fall and (not can_rise or -times[low - 1] < times[high + 1]):
            low -= 1
        elif can_rise:
            high += 1
        else:
            break
    return list(range(low, high + 1))


def _error(nodes: Array, states: Array, mu: float) -> float:
    """Estimate the polynomial's error in m, as if the orbit turned at twice its highest rate."""
    radius = float(np.linalg.norm(states[:, :3], axis=1).min())
    rate = max(np.linalg.norm(states[:, 3:], axis=1).max(), math.sqrt(mu / radius)) / radius
    return radius * float(np.prod(2.0 * rate * np.abs(nodes))) / math.factorial(len(nodes))


def interpolate(times: Array, states: Array, mu: float, lagrange: bool) -> Array | None:
    """Return the state at time zero, or None if the states are too far apart.

    It uses Hermite's method, unless `lagrange` asks for that and it is accurate enough.
    """
    from scipy.interpolate import KroghInterpolator

    near = _neighbours(times, _LAGRANGE_POINTS)
    if lagrange and _error(times[near], states[near], mu) < _LAGRANGE_ERROR_M:
        return np.asarray(KroghInterpolator(times[near], states[near])(0.0))
    near = _neighbours(times, _HERMITE_POINTS)
    doubled = np.repeat(times[near], 2)  # a time that is repeated takes the derivative
    if _error(doubled, states[near], mu) > _WORST_ERROR_M:
        return None
    return np.ravel(KroghInterpolator(doubled, states[near].reshape(-1, 3)).derivatives(0.0, 2))
