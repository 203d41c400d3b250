"""The ground's estimate of the relative state, from which the flight filter starts."""

from typing import Final

from fsw.astro.vector import Vec, add, add_scaled, scale
from hil.truth.noise import Noise
from hil.truth.sample import Sample, riding_point


class GroundEstimate:
    """The truth, with errors that are drawn once: on each VVLH axis, and of its whole scale."""

    def __init__(self, seed: int, position: float, velocity: float, range_share: float) -> None:
        noise = Noise(seed, "hand-over")
        self._position: Final = scale(noise.vector(1.0), position)
        self._velocity: Final = scale(noise.vector(1.0), velocity)
        self._scale: Final = 1.0 + noise.number(range_share)

    def of(self, truth: Sample) -> tuple[Vec, Vec]:
        """Return the relative position and velocity, in inertial axes."""
        offset, turning = riding_point(truth.target_r, truth.target_v, self._position)
        drift = riding_point(truth.target_r, truth.target_v, self._velocity)[0]
        return (
            add_scaled(offset, truth.relative_r, self._scale),
            add_scaled(add(turning, drift), truth.relative_v, self._scale),
        )
