"""A static exponential atmosphere: the densities of Vallado's Table 8-4."""

import math
from typing import Final

_LAYERS: Final = [  # altitude in km, density in kg/m^3
    (0.0, 1.225),
    (50.0, 1.057e-3),
    (100.0, 5.297e-7),
    (110.0, 9.661e-8),
    (120.0, 2.438e-8),
    (130.0, 8.484e-9),
    (140.0, 3.845e-9),
    (150.0, 2.070e-9),
    (180.0, 5.464e-10),
    (200.0, 2.789e-10),
    (250.0, 7.248e-11),
    (300.0, 2.418e-11),
    (350.0, 9.518e-12),
    (400.0, 3.725e-12),
    (450.0, 1.585e-12),
    (500.0, 6.967e-13),
    (600.0, 1.454e-13),
    (700.0, 3.614e-14),
    (800.0, 1.170e-14),
    (900.0, 5.245e-15),
    (1000.0, 3.019e-15),
]
_ALTITUDES: Final = [1e3 * altitude for altitude, _ in _LAYERS]
_LOG_DENSITIES: Final = [math.log(density) for _, density in _LAYERS]
# Far above the table the density stops falling, so that it cannot underflow.
_LEAST_LOG_DENSITY: Final = -200.0


def density(altitude: float) -> float:
    """Return the density in kg/m^3 at an altitude in m. The top layer's slope goes on above it."""
    top = len(_ALTITUDES) - 1
    while top > 1 and altitude < _ALTITUDES[top - 1]:
        top -= 1
    low, high = _LOG_DENSITIES[top - 1], _LOG_DENSITIES[top]
    share = (max(altitude, 0.0) - _ALTITUDES[top - 1]) / (_ALTITUDES[top] - _ALTITUDES[top - 1])
    return math.exp(max(low + share * (high - low), _LEAST_LOG_DENSITY))
