"""A state between the rows of an ephemeris. Times are seconds from the instant that is wanted."""

import re
from typing import NamedTuple

import numpy as np

from hil.orbits.frames import Array

# Past this a polynomial on even rows gives only its own rounding errors.
HIGHEST_DEGREE = 29
_USUAL_DEGREE = 7
# Rows that crowd together, as at the edges of a burn, would make a polynomial swing.
_LEAST_GAP_SHARE = 0.4


class Method(NamedTuple):
    """A way to interpolate: Lagrange or Hermite, and the degree of its polynomial."""

    name: str
    degree: int

    def __str__(self) -> str:
        is_linear = self == ("Lagrange", 1)
        return "linear interpolation" if is_linear else f"{self.name} of degree {self.degree}"

    def row_count(self) -> int:
        """Return the rows that it needs. Hermite's takes two conditions from each."""
        return self.degree + 1 if self.name == "Lagrange" else max(self.degree // 2 + 1, 2)

    def at_zero(self, times: Array, states: Array) -> Array:
        """Return the state at time zero, from just these rows."""
        from scipy.interpolate import BarycentricInterpolator

        if self.name == "Hermite":
            return hermite(times, states)
        # The weights are given, since SciPy would round them in a random order.
        gaps = np.subtract.outer(times, times) / (times[-1] - times[0]) + np.eye(len(times))
        return np.asarray(BarycentricInterpolator(times, states, wi=1.0 / gaps.prod(axis=1))(0.0))


def hermite(times: Array, states: Array) -> Array:
    """Return the state at time zero on the polynomial through these positions and velocities."""
    from scipy.interpolate import KroghInterpolator

    order = np.argsort(np.abs(times))  # nearest first, which rounds least
    doubled = np.repeat(times[order], 2)  # a time that is repeated takes the derivative
    return np.ravel(KroghInterpolator(doubled, states[order].reshape(-1, 3)).derivatives(0.0, 2))


def declared(name: str | None, degree: str | None, rows: int) -> Method | None:
    """Return the method that a segment of so many rows declares, or None if it declares none.

    Raises a ValueError that says why, if the declaration cannot be followed.
    """
    if name is None:
        return None
    if name.upper() == "LINEAR":
        return Method("Lagrange", 1)
    if (found := re.fullmatch(r"(LAGRANG)(?:E|IAN)|HERMIT(?:E|IAN)", name.upper())) is None:
        raise ValueError(f"its interpolation {name} is unknown")
    whole = re.fullmatch(r"\+?([0-9]{1,9})(\.0*)?", degree or str(_USUAL_DEGREE))
    if whole is None or not 1 <= int(whole[1]) <= HIGHEST_DEGREE:
        raise ValueError(
            f"its INTERPOLATION_DEGREE, {degree}, is no whole number from 1 to {HIGHEST_DEGREE}"
        )
    method = Method("Lagrange" if found[1] else "Hermite", int(whole[1]))
    if rows < method.row_count():
        raise ValueError(f"{method} needs {method.row_count()} rows, and its segment has {rows}")
    return method


def centred_rows(times: Array, count: int) -> slice:
    """Choose as many rows after zero as before it, where there are. An odd one is the nearer."""
    after = int(np.searchsorted(times, 0.0))
    first = after - count // 2 - int(count % 2 == 1 and -times[after - 1] < times[after])
    first = min(max(first, 0), len(times) - count)
    return slice(first, first + count)


def own_choice(times: Array) -> tuple[Method, slice]:
    """Choose Hermite's method on up to four rows, outward from zero until they crowd together."""
    high = int(np.searchsorted(times, 0.0))
    low, least_gap = high - 1, _LEAST_GAP_SHARE * (times[high] - times[high - 1])
    while 2 * (high - low) + 1 < _USUAL_DEGREE:
        can_fall = low > 0 and times[low] - times[low - 1] > least_gap
        can_rise = high + 1 < len(times) and times[high + 1] - times[high] > least_gap
        if can_fall and (not can_rise or -times[low - 1] < times[high + 1]):
            low -= 1
        elif can_rise:
            high += 1
        else:
            break
    return Method("Hermite", 2 * (high - low) + 1), slice(low, high + 1)
