"""A rigid body's rotation: Euler's equations and the quaternion's, by classical Runge-Kutta."""

from typing import Final

from fsw.astro.vector import Vec, add, add_scaled, combine, cross, dot, norm, scale, sub
from hil.truth.rotation import Quaternion, normalised, product, turned_back

Matrix = tuple[Vec, Vec, Vec]

# So small a turn in a step keeps the energy and the momentum to 1e-9 over an orbit.
_STEP_RADIANS: Final = 0.005
# A wild tumble is followed less exactly, so that it cannot stall the run, but still stably.
_SHORT_STEP: Final = 0.005  # s
_STABLE_RADIANS: Final = 0.5


def _times(matrix: Matrix, vector: Vec) -> Vec:
    return (dot(matrix[0], vector), dot(matrix[1], vector), dot(matrix[2], vector))


def _inverted(symmetric: Matrix) -> Matrix:
    a, b, c = symmetric
    k = 1.0 / dot(a, cross(b, c))
    return (scale(cross(b, c), k), scale(cross(c, a), k), scale(cross(a, b), k))


def _twice_rate(q: Quaternion, rate: Vec) -> Quaternion:
    return product(q, (0.0, rate[0], rate[1], rate[2]))


def _plus(q: Quaternion, change: Quaternion, k: float) -> Quaternion:
    return (q[0] + k * change[0], q[1] + k * change[1], q[2] + k * change[2], q[3] + k * change[3])


class RigidBody:
    """A body that turns about its centre of mass.

    `attitude` turns body vectors into inertial ones, and `rate` is in body axes. `swept` is the
    integral of the rate, which a gyro measures.
    """

    def __init__(self, inertia: Matrix, attitude: Quaternion, rate: Vec) -> None:
        self.inertia = inertia
        self._inverse = _inverted(inertia)
        self.attitude = attitude
        self.rate = rate
        self.swept: Vec = (0.0, 0.0, 0.0)

    def longest_step(self) -> float:
        radian_time = 1.0 / (norm(self.rate) + 1e-9)
        return min(max(_STEP_RADIANS * radian_time, _SHORT_STEP), _STABLE_RADIANS * radian_time)

    def attitude_in(self, seconds: float) -> Quaternion:
        """Return the attitude a part of a step from now, if the rate stays as it is."""
        q = self.attitude
        return normalised(_plus(q, _twice_rate(q, self.rate), 0.5 * seconds))

    def gravity_torque(self, mu: float, r: Vec, attitude: Quaternion) -> Vec:
        """Return the gravity gradient's torque in body axes, at the inertial position `r`."""
        up, square = turned_back(attitude, r), dot(r, r)
        return scale(cross(up, _times(self.inertia, up)), 3.0 * mu / (square * square * norm(r)))

    def advance(self, h: float, torque: Vec) -> None:
        """Turn for `h` seconds, under a torque that is steady in body axes."""
        half, q, w1 = 0.5 * h, self.attitude, self.rate
        a1, q1 = self._spin_up(w1, torque), _twice_rate(q, w1)
        w2 = add_scaled(w1, a1, half)
        a2, q2 = self._spin_up(w2, torque), _twice_rate(_plus(q, q1, 0.5 * half), w2)
        w3 = add_scaled(w1, a2, half)
        a3, q3 = self._spin_up(w3, torque), _twice_rate(_plus(q, q2, 0.5 * half), w3)
        w4 = add_scaled(w1, a3, h)
        a4, q4 = self._spin_up(w4, torque), _twice_rate(_plus(q, q3, half), w4)
        slope = _plus(_plus(q1, q4, 1.0), _plus(q2, q3, 1.0), 2.0)
        self.attitude = normalised(_plus(q, slope, h / 12.0))
        self.rate = add(w1, combine(add(a1, a4), h / 6.0, add(a2, a3), h / 3.0))
        self.swept = add(self.swept, combine(add(w1, w4), h / 6.0, add(w2, w3), h / 3.0))

    def _spin_up(self, rate: Vec, torque: Vec) -> Vec:
        return _times(self._inverse, sub(torque, cross(rate, _times(self.inertia, rate))))
