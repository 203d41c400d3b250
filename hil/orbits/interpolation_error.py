"""How far an interpolated position may be from the path that an ephemeris was sampled from.

Hermite polynomials are laid through many runs of rows about the instant. The one that moves least
when an end row is left out is the best that the rows can say: it keeps clear of a burn nearby, and
of rows that crowd together. The error is the distance to it, plus a multiple of that movement.
"""

import math
from collections.abc import Iterator
from functools import cache

import numpy as np

from fsw.astro.kepler import propagate_kepler
from fsw.astro.vector import ZERO
from hil.orbits.frames import Array
from hil.orbits.interpolation import hermite
from hil.truth.forces import Forces

MOST_ROWS = 6
# With a burn between the two nearest rows, the polynomials agree far better than they are right.
_CAUTION = 5.0
# The first and last gaps of a segment can be checked from one side only.
_CAUTION_AT_AN_END = 20.0


def position_error(times: Array, states: Array, forces: Forces, position: Array) -> float:
    """Estimate in m the error of a position at time zero, from inertial rows on both sides."""
    arc = _two_body_arc(times, states, forces.planet.mu)
    # What a two-body arc leaves over is far smoother than the path, above all at a periapsis.
    rest = states - arc[:-1]
    if len(times) == 2:
        doubt, best = _doubt_of_two(times, states, rest, forces), hermite(times, rest)[:3]
    else:
        doubt, best = min(_candidates(times, rest), key=lambda each: each[0])
    return float(np.linalg.norm(best + arc[-1, :3] - position)) + doubt


def _doubt_of_two(times: Array, states: Array, rest: Array, forces: Forces) -> float:
    """Two rows have no third as a check, and what gravity leaves over may be an impulse."""
    span, kick = times[1] - times[0], rest[1, 3:] - rest[0, 3:]
    unsteady = rest[1, :3] - rest[0, :3] - 0.5 * span * (rest[0, 3:] + rest[1, 3:])
    for x, y, z, *_ in states.tolist():
        central = -forces.planet.mu * np.array([x, y, z]) / math.hypot(x, y, z) ** 3
        kick = kick - 0.5 * span * (forces.acceleration(0.0, (x, y, z), ZERO, 1.0) - central)
    # An impulse half way looks just like a steady thrust. Anywhere else it shows as unsteady.
    hidden = 0.5 * np.linalg.norm(kick) * np.abs(times).min() ** 2 / span
    return float(hidden - np.linalg.norm(unsteady) * times[0] * times[1] / span**2)


def _two_body_arc(times: Array, states: Array, mu: float) -> Array:
    """Return the nearest row's two-body states at the times, and then at zero."""
    nearest = int(np.argmin(np.abs(times)))
    x, y, z, vx, vy, vz = states[nearest].tolist()
    ends = [
        propagate_kepler(mu, (x, y, z), (vx, vy, vz), float(time - times[nearest]))
        for time in (*times, 0.0)
    ]
    arc = np.array([(*end.r, *end.v) for end in ends])
    return arc if np.isfinite(arc).all() else np.zeros_like(arc)


def _candidates(times: Array, states: Array) -> Iterator[tuple[float, Array]]:
    """Yield, for each run of rows about zero, the doubt in m and the position that it gives."""
    after = int(np.searchsorted(times, 0.0))
    reach = float(np.abs(times).min())
    caution = _CAUTION if 1 < after < len(times) - 1 else _CAUTION_AT_AN_END

    @cache
    def fit(first: int, last: int) -> Array:
        return hermite(times[first : last + 1], states[first : last + 1])

    for first in range(max(after + 1 - MOST_ROWS, 0), after):
        for last in range(max(after, first + 2), min(first + MOST_ROWS, len(times))):
            shorter = [fit(first + 1, last)] if first + 1 < after else []
            shorter += [fit(first, last - 1)] if last > after else []
            moves = np.linalg.norm((fit(first, last) - np.array(shorter)).reshape(-1, 2, 3), axis=2)
            yield caution * float((moves @ [1.0, reach]).max()), fit(first, last)[:3]
