"""An arctangent in plain arithmetic. Compiled, `math.atan2` would cost a call into Python."""

import math
from typing import Final

_KNOTS: Final = [math.atan(index / 8.0) for index in range(9)]


def angle_of(sine: float, cosine: float) -> float:
    """The angle from 0 to pi, to within rounding. The sine must not be negative."""
    near, far = min(sine, abs(cosine)), max(sine, abs(cosine))
    index = math.floor(8.0 * near / far + 0.5)
    knot = 0.125 * float(index)
    rest = (near - knot * far) / (far + knot * near)
    z = rest * rest
    series = 1 / 3 - z * (1 / 5 - z * (1 / 7 - z * (1 / 9 - z * (1 / 11 - z / 13))))
    angle = _KNOTS[index] + (rest - rest * z * series)
    if sine > abs(cosine):
        angle = 0.5 * math.pi - angle
    return angle if cosine > 0.0 else math.pi - angle
