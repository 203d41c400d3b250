"""Seeded Gaussian streams, one for each error, so that changing one leaves the others alone."""

from typing import Final
from zlib import crc32

import numpy as np

from fsw.astro.vector import Vec

_BLOCK: Final = 768


class Noise:
    def __init__(self, seed: int, name: str) -> None:
        self._entropy: Final = [crc32(name.encode()), seed]
        self._generator: np.random.Generator | None = None
        self._block: list[float] = []
        self._left = 0

    def number(self, sigma: float) -> float:
        if sigma == 0.0:
            return 0.0
        if self._left == 0:
            generator = self._generator = self._generator or np.random.default_rng(self._entropy)
            self._block = generator.standard_normal(_BLOCK).tolist()
            self._left = _BLOCK
        self._left -= 1
        return sigma * self._block[self._left]

    def vector(self, sigma: float) -> Vec:
        return (self.number(sigma), self.number(sigma), self.number(sigma))
