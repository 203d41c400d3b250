"""What the flight code believes of its own errors. All are one sigma, per axis."""

import math
from typing import Final

from fsw.model.sensors import SensorModel

# Margins allow for this many sigmas.
SIGMAS: Final = 3.0
# Floors that keep the filter well posed when the sensor or the thruster is declared perfect.
LEAST_POSITION_SIGMA: Final = 1e-4
LEAST_VELOCITY_SIGMA: Final = 1e-6
LEAST_THRUST_SIGMA: Final = 1e-3
_NEGLIGIBLE_SHARE: Final = 1e-3  # of the keep-out's radius
_MISTIMED_SECONDS: Final = 2.0
_MOST_MISTIMED_SHARE: Final = 0.01
_FEWEST_MEASUREMENTS: Final = 4.0
# Against unmodelled forces the filter forgets older measurements than this, in seconds.
_LONGEST_MEMORY: Final = 1000.0


class ErrorModel:
    """Sensor and thruster errors, as uplinked. `filtered` says whether a filter smooths them.

    `pointing` is the whole error of the thrust's direction, and `misalignment` its fixed part.
    `acceleration` is what the model lacks here, and `orbit_acceleration` over a whole orbit.
    A mission that lists `sensors` has those in place of the one that gives the whole state.
    """

    def __init__(
        self,
        position: float,
        position_per_range: float,
        velocity: float,
        thrust_scale: float,
        pointing: float,
        acceleration: float,
        filtered: bool,
        misalignment: float = 0.0,
        orbit_acceleration: float = 0.0,
        sensors: list[SensorModel] | None = None,
    ) -> None:
        self.sensors: Final[list[SensorModel]] = sensors or []
        self.position: Final = position
        self.position_per_range: Final = position_per_range
        self.velocity: Final = velocity
        self.thrust_scale: Final = thrust_scale
        self.pointing: Final = pointing
        self.acceleration: Final = acceleration
        self.filtered: Final = filtered
        self.misalignment: Final = min(misalignment, pointing)
        self.orbit_acceleration: Final = max(orbit_acceleration, acceleration)

    def position_at(self, distance: float) -> float:
        return self.position + self.position_per_range * distance

    def velocity_after(self, seconds: float, distance: float) -> float:
        """The most that the velocity's sigma can be, after measuring for so long at a range.

        It counts on a few velocities and on a position at either end, which even the longest frames
        give. Unmodelled forces limit what a long time can gain.
        """
        if not self.filtered or seconds <= 0.0 or self.velocity == 0.0:
            return self.velocity
        by_velocities = self.velocity / math.sqrt(_FEWEST_MEASUREMENTS)
        by_positions = math.sqrt(2.0) * self.position_at(distance) / seconds
        measured = by_velocities * by_positions / math.hypot(by_velocities, by_positions)
        return math.hypot(measured, 0.5 * self.acceleration * min(seconds, _LONGEST_MEMORY))


class Uncertainty:
    """The errors of a navigation estimate; `coupling` is the position-velocity covariance.

    With `is_propagated` no measurement is at hand, so the sensor's errors are no bound on these.
    """

    def __init__(
        self,
        position: float,
        velocity: float,
        coupling: float,
        thrust_scale: float,
        is_propagated: bool = False,
    ) -> None:
        self.is_propagated: Final = is_propagated
        self.position: Final = position
        self.velocity: Final = velocity
        self.coupling: Final = coupling
        self.thrust_scale: Final = thrust_scale

    def position_at(self, errors: ErrorModel, distance: float) -> float:
        """The position's sigma at a later range, where the sensor may do better."""
        if self.is_propagated:
            return self.position
        return min(self.position, errors.position_at(distance))

    def position_after(self, seconds: float) -> float:
        drift = self.velocity * seconds
        variance = self.position * self.position + 2.0 * self.coupling * seconds + drift * drift
        return math.sqrt(max(variance, 0.0))


def negligible_errors(keep_out: float, radian: float, delta_v: float) -> tuple[float, float]:
    """The errors of position and of velocity that are no fault, even in a perfect sensor.

    `radian` is the seconds in which the orbit turns by that much. `delta_v` has been commanded
    since the last measurement: a simple world may fly each command as an impulse.
    """
    mistimed = min(delta_v * _MISTIMED_SECONDS, _MOST_MISTIMED_SHARE * keep_out)
    return _NEGLIGIBLE_SHARE * keep_out + mistimed, 4.0 * _NEGLIGIBLE_SHARE * keep_out / radian


def unfiltered(errors: ErrorModel, distance: float) -> Uncertainty:
    """The uncertainty of a single measurement, taken at a range. No estimate's is greater."""
    if not errors.filtered:
        return Uncertainty(errors.position_at(distance), errors.velocity, 0.0, errors.thrust_scale)
    return Uncertainty(
        max(errors.position_at(distance), LEAST_POSITION_SIGMA),
        max(errors.velocity, LEAST_VELOCITY_SIGMA),
        0.0,
        max(errors.thrust_scale, LEAST_THRUST_SIGMA),
    )
