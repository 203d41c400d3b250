"""The singular value decomposition of a 3 x 3 matrix, by one-sided Jacobi rotations."""

import math
from typing import Final

from fsw.astro.matrix import Mat, transpose
from fsw.astro.vector import Vec, combine, dot, norm, unit

_SWEEPS: Final = 6  # each rotates all three pairs of columns


class Mode:
    """One singular value of a matrix, with its two singular vectors.

    The matrix takes the unit vector `cause` to `gain` times the unit vector `effect`.
    """

    def __init__(self, cause: Vec, image: Vec) -> None:
        self.cause: Final = cause
        self.effect: Final = unit(image)
        self.gain: Final = norm(image)


def _rotation(a: Vec, b: Vec) -> tuple[float, float]:
    """Return the cosine and sine of the rotation that makes a and b perpendicular."""
    overlap, excess = 2.0 * dot(a, b), dot(b, b) - dot(a, a)
    below = abs(excess) + math.sqrt(excess * excess + overlap * overlap)
    tangent = math.copysign(1.0, excess) * overlap / below if below > 0.0 else 0.0
    cosine = 1.0 / math.sqrt(1.0 + tangent * tangent)
    return cosine, cosine * tangent


def modes(m: Mat) -> list[Mode]:
    """Decompose a matrix into its three modes, the largest gain first."""
    a, b, c = transpose(m)
    x, y, z = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)
    for _ in range(3 * _SWEEPS):
        cosine, sine = _rotation(a, b)
        # Rotate the first two columns, and shift all three so that another pair comes first.
        a, b, c = combine(a, sine, b, cosine), c, combine(a, cosine, b, -sine)
        x, y, z = combine(x, sine, y, cosine), z, combine(x, cosine, y, -sine)
    found = [Mode(x, a), Mode(y, b), Mode(z, c)]
    for index in (0, 1, 0):  # a bubble sort of three
        if found[index].gain < found[index + 1].gain:
            found[index], found[index + 1] = found[index + 1], found[index]
    return found
