"""How the target is turned from its VVLH axes, from a lidar's measurements of its port."""

import math
from typing import Final

from fsw.astro import quaternion
from fsw.astro.frames import spin, vvlh_axes
from fsw.astro.quaternion import Quat
from fsw.astro.vector import ZERO, Vec, add_scaled, norm, scale, sub
from fsw.model.state import State

# The density of the angular acceleration that it allows for, in rad^2/s^3. With a measurement of
# 0.1 degrees twice a second, it follows a motion of up to 0.2 rad/s.
_ROCKING_DENSITY: Final = 2.4e-9
_FIRST_RATE_SIGMA: Final = 1e-3  # rad/s
_LEAST_NOISE: Final = 1e-6  # rad
_OUTLIER_SIGMAS: Final = 8.0
# No rate is followed for longer than this without a measurement, in seconds.
_LONGEST_FORECAST: Final = 10.0


def vvlh_attitude(state: State, time: float) -> Quat:
    """The turn from VVLH axes to inertial ones, at about the state's time."""
    turn = scale(spin(state.target_r, state.target_v), time - state.time)
    now = quaternion.from_axes(vvlh_axes(state.target_r, state.target_v))
    return quaternion.multiply(quaternion.from_rotation_vector(turn), now)


class TargetAttitudeFilter:
    """A Kalman filter on a small rotation vector and its `rate`. The three axes share a covariance.

    Until its first measurement, of `measured_at`, it takes the target to lie along VVLH.
    """

    def __init__(self) -> None:
        self.measured_at = -math.inf
        self.rate: Vec = ZERO
        self._tilt: Vec = ZERO
        self._angle_variance = self._coupling = self._rate_variance = 0.0

    def tilt_at(self, time: float) -> Vec:
        return add_scaled(self._tilt, self.rate, min(time - self.measured_at, _LONGEST_FORECAST))

    def update(self, state: State, time: float, q: Quat, noise: float) -> None:
        """Take a measurement in which q turns the target's axes into inertial ones."""
        measured = quaternion.turn_between(vvlh_attitude(state, time), q)
        seconds, noise = time - self.measured_at, max(noise, _LEAST_NOISE)
        if seconds <= 0.0 or not norm(measured) < math.inf:
            return
        if seconds > _LONGEST_FORECAST:
            self.measured_at, self._tilt, self.rate = time, measured, ZERO
            self._angle_variance, self._coupling = noise * noise, 0.0
            self._rate_variance = _FIRST_RATE_SIGMA * _FIRST_RATE_SIGMA
            return
        gained = _ROCKING_DENSITY * seconds
        rate_variance = self._rate_variance + gained
        coupling = self._coupling + seconds * (self._rate_variance + 0.5 * gained)
        grown = 2.0 * self._coupling + seconds * (self._rate_variance + gained / 3.0)
        variance = self._angle_variance + seconds * grown
        total, residual = variance + noise * noise, sub(measured, self.tilt_at(time))
        if norm(residual) > _OUTLIER_SIGMAS * math.sqrt(total):
            return
        self._tilt = add_scaled(self.tilt_at(time), residual, variance / total)
        self.rate, self.measured_at = add_scaled(self.rate, residual, coupling / total), time
        kept = noise * noise / total
        self._angle_variance, self._coupling = kept * variance, kept * coupling
        self._rate_variance = rate_variance - coupling * coupling / total
