"""Linear relative motion in VVLH: first guesses for the flight model to correct."""

import math
from typing import Final

from fsw.astro.elements import from_state
from fsw.astro.kepler import propagate_kepler
from fsw.astro.matrix import Mat, transpose
from fsw.astro.vector import ZERO, Vec, add_scaled, combine, scale

# An orbit with an eccentricity under this is treated as a circle.
NEAR_CIRCULAR: Final = 0.01


class LinearModel:
    """A linear model of relative motion over one stretch of the target's orbit."""

    def propagate(self, r: Vec, v: Vec) -> tuple[Vec, Vec]:
        """Carry a VVLH state from the start of the stretch to its end."""
        raise NotImplementedError

    def response(self) -> Mat:
        """Return the derivative of the end position with respect to the start velocity."""
        x = self.propagate(ZERO, (1.0, 0.0, 0.0))[0]
        y = self.propagate(ZERO, (0.0, 1.0, 0.0))[0]
        z = self.propagate(ZERO, (0.0, 0.0, 1.0))[0]
        return transpose((x, y, z))


class ClohessyWiltshire(LinearModel):
    """Relative motion for `dt` seconds about a circular orbit of mean motion `n` rad/s.

    With x as arc length and z as depth, these are also the near-circular phasing equations.
    """

    def __init__(self, n: float, dt: float) -> None:
        self._n: Final = n
        self._angle: Final = n * dt

    def propagate(self, r: Vec, v: Vec) -> tuple[Vec, Vec]:
        n, angle = self._n, self._angle
        s, c = math.sin(angle), math.cos(angle)
        x, y, z = r
        vx, vy, vz = scale(v, 1.0 / n)
        end_r = (
            x + 6.0 * (angle - s) * z + (4.0 * s - 3.0 * angle) * vx + 2.0 * (1.0 - c) * vz,
            c * y + s * vy,
            (4.0 - 3.0 * c) * z - 2.0 * (1.0 - c) * vx + s * vz,
        )
        end_v = (
            6.0 * (1.0 - c) * z + (4.0 * c - 3.0) * vx + 2.0 * s * vz,
            c * vy - s * y,
            3.0 * s * z - 2.0 * s * vx + c * vz,
        )
        return end_r, scale(end_v, n)


class YamanakaAnkersen(LinearModel):
    """Relative motion about an elliptic orbit of semi-latus rectum `p` and eccentricity `e`.

    The target moves from the true anomaly `start` to `end` in `dt` seconds.
    """

    def __init__(self, mu: float, p: float, e: float, start: float, end: float, dt: float) -> None:
        self._rate: Final = math.sqrt(mu / (p * p * p))
        self._e: Final = e
        self._start: Final = start
        self._end: Final = end
        self._dt: Final = dt

    def propagate(self, r: Vec, v: Vec) -> tuple[Vec, Vec]:
        e, rate = self._e, self._rate
        sine, cosine = math.sin(self._start), math.cos(self._start)
        rho = 1.0 + e * cosine
        s, c, wide = rho * sine, rho * cosine, 1.0 + 1.0 / rho
        x, y, z = scale(r, rho)
        vx, vy, vz = combine(r, -e * sine, v, 1.0 / (rate * rho))
        # The four in-plane constants of the motion.
        over = 1.0 / (1.0 - e * e)
        k1 = x + (e * s * wide * (3.0 * z / rho - vx) + (2.0 - e * c) * vz) * over
        k2 = (s * (wide * vx - 3.0 * z * (1.0 + e * e / rho) / rho) + (c - 2.0 * e) * vz) * over
        k3 = (-3.0 * (c / rho + e) * z + (c * wide + e) * vx - s * vz) * over
        k4 = ((3.0 * rho + e * e - 1.0) * z - rho * rho * vx + e * s * vz) * over

        sine, cosine = math.sin(self._end), math.cos(self._end)
        rho, j, turn = 1.0 + e * cosine, rate * self._dt, self._end - self._start
        s, c, wide = rho * sine, rho * cosine, 1.0 + 1.0 / rho
        ds, dc = cosine + e * math.cos(2.0 * self._end), -sine * (1.0 + 2.0 * e * cosine)
        scaled_r = (
            k1 + wide * (s * k3 - c * k2) + 3.0 * rho * rho * j * k4,
            math.cos(turn) * y + math.sin(turn) * vy,
            s * k2 + c * k3 + (2.0 - 3.0 * e * s * j) * k4,
        )
        scaled_v = (
            2.0 * s * k2 + (2.0 * c - e) * k3 + 3.0 * (1.0 - 2.0 * e * s * j) * k4,
            math.cos(turn) * vy - math.sin(turn) * y,
            ds * k2 + dc * k3 - 3.0 * e * (ds * j + s / (rho * rho)) * k4,
        )
        end_v = add_scaled(scale(scaled_v, rho), scaled_r, e * sine)
        return scale(scaled_r, 1.0 / rho), scale(end_v, rate)


def linear_model(mu: float, target_r: Vec, target_v: Vec, dt: float) -> LinearModel:
    """Choose the model for the next `dt` seconds of the target's orbit, which must be closed."""
    orbit = from_state(mu, target_r, target_v)
    if orbit.e < NEAR_CIRCULAR:
        a = orbit.p / (1.0 - orbit.e * orbit.e)
        return ClohessyWiltshire(math.sqrt(mu / (a * a * a)), dt)
    end = propagate_kepler(mu, target_r, target_v, dt)
    return YamanakaAnkersen(mu, orbit.p, orbit.e, orbit.nu, from_state(mu, end.r, end.v).nu, dt)
