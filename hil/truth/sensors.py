"""The relative navigation sensor."""

from typing import Final

from fsw.astro.vector import Vec, add, norm
from hil.truth.noise import Noise
from hil.truth.sample import Sample


class RelativeSensor:
    """Measures the chaser's state relative to the target, with white noise on each axis.

    The position's sigma is `position` metres plus `per_range` times the range. The velocity's is
    `velocity` m/s.
    """

    def __init__(self, seed: int, position: float, per_range: float, velocity: float) -> None:
        self._position: Final = position
        self._per_range: Final = per_range
        self._velocity: Final = velocity
        self._position_noise: Final = Noise(seed, "position")
        self._velocity_noise: Final = Noise(seed, "velocity")

    def measure(self, truth: Sample) -> tuple[Vec, Vec]:
        sigma = self._position + self._per_range * norm(truth.relative_r)
        return (
            add(truth.relative_r, self._position_noise.vector(sigma)),
            add(truth.relative_v, self._velocity_noise.vector(self._velocity)),
        )
