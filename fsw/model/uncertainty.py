"""What the flight code believes of its own errors. All are one sigma, per axis."""

import math
from typing import Final


class ErrorModel:
    """Sensor and thruster errors, as uplinked."""

    def __init__(
        self,
        position: float,
        position_per_range: float,
        velocity: float,
        thrust_scale: float,
        pointing: float,
        acceleration: float,
    ) -> None:
        self.position: Final = position
        self.position_per_range: Final = position_per_range
        self.velocity: Final = velocity
        self.thrust_scale: Final = thrust_scale
        self.pointing: Final = pointing
        self.acceleration: Final = acceleration

    def position_at(self, distance: float) -> float:
        return self.position + self.position_per_range * distance


class Uncertainty:
    """The errors of a navigation estimate; `coupling` is the position-velocity covariance."""

    def __init__(
        self, position: float, velocity: float, coupling: float, thrust_scale: float
    ) -> None:
        self.position: Final = position
        self.velocity: Final = velocity
        self.coupling: Final = coupling
        self.thrust_scale: Final = thrust_scale

    def position_after(self, seconds: float) -> float:
        drift = self.velocity * seconds
        variance = self.position * self.position + 2.0 * self.coupling * seconds + drift * drift
        return math.sqrt(max(variance, 0.0))


def unfiltered(errors: ErrorModel, distance: float) -> Uncertainty:
    """The uncertainty of a single measurement, taken at a range."""
    return Uncertainty(errors.position_at(distance), errors.velocity, 0.0, errors.thrust_scale)
