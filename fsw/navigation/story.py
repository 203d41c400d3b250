"""Whether measurements that the filter rejects agree with physics, and with each other.

Whatever pushes a craft, its position changes by the integral of its velocity. That holds for the
residuals too, which are the measurements less the prediction, and it needs no model of the push.
"""

import math
from typing import Final

from fsw.astro.vector import ZERO, Vec, add, add_scaled, distance, norm, sub

# The length of three axes' noise, in sigmas: at five sigma on each, and at three.
_NEVER_NOISE: Final = 5.0 * math.sqrt(3.0)
_SELDOM_NOISE: Final = 3.0 * math.sqrt(3.0)
# The integral is taken by trapezoids, and may be off by this share.
_INTEGRAL_SHARE: Final = 0.05
# A steady offset is averaged, with this weight for the latest, once there are so many. Little is
# then left but the noise of the one position that the story began with.
_LATEST_WEIGHT: Final = 0.2
_FEWEST_AVERAGED: Final = 3
_AVERAGED_NOISE: Final = 6.5
# Positions bear out a change of velocity once they have moved by so many times the tolerance.
_BORNE_OUT: Final = 2.0


class Story:
    """The residuals since the last measurement that was believed, whose own it starts from.

    holds        the latest position is where the measured velocities have led
    steady       how many in a row have each followed from the one before
    is_borne_out the velocities have led so far that the positions would have shown them wrong
    is_gradual   most of the latest residual was there before, or has come by the velocities
    broken       how many in a row have not held
    """

    def __init__(self, time: float, r: Vec, v: Vec) -> None:
        self._time = time
        self._first_r: Final = r
        self._v = v
        self._travelled: Vec = ZERO
        self._unexplained: Vec = ZERO
        self._average: Vec = ZERO
        self._variance = 0.0
        self._looseness = 0.0
        self.holds = True
        self.steady = 0
        self.is_borne_out = False
        self.is_gradual = False
        self.broken = 0

    def extend(
        self,
        time: float,
        r: Vec,
        v: Vec,
        position_sigma: float,
        velocity_sigma: float,
        radian: float,
    ) -> None:
        """Add a measurement's residuals. `radian` is the seconds in a radian of orbit."""
        seconds, turned = time - self._time, (time - self._time) / radian
        # A change of velocity may have come at any time in between, and the orbit bends the path.
        change = max(0.0, distance(v, self._v) - _SELDOM_NOISE * velocity_sigma)
        loose = 0.5 * change * seconds + norm(v) * seconds * min(1.0, turned * turned)
        wander = velocity_sigma * seconds
        self._looseness += loose
        self._variance += wander * wander
        self._travelled = add_scaled(self._travelled, add(v, self._v), 0.5 * seconds)
        unexplained = sub(sub(r, self._first_r), self._travelled)
        one_position = position_sigma * position_sigma
        slip = _SELDOM_NOISE * math.sqrt(2.0 * one_position + wander * wander) + loose
        slip += _INTEGRAL_SHARE * norm(v) * seconds
        self.steady = self.steady + 1 if distance(unexplained, self._unexplained) <= slip else 0
        weight = max(1.0 / (self.steady + 1), _LATEST_WEIGHT)
        self._average = add_scaled(self._average, sub(unexplained, self._average), weight)
        if self.steady >= _FEWEST_AVERAGED:
            offset, noise = (
                self._average,
                _AVERAGED_NOISE * math.sqrt(one_position + self._variance),
            )
        else:
            offset, noise = (
                unexplained,
                _NEVER_NOISE * math.sqrt(2.0 * one_position + self._variance),
            )
        allowed = noise + self._looseness
        self.holds = norm(offset) <= allowed + _INTEGRAL_SHARE * norm(self._travelled)
        self.is_borne_out = norm(self._travelled) > _BORNE_OUT * allowed
        self.is_gradual = norm(unexplained) < 0.5 * norm(r)
        self.broken = 0 if self.holds else self.broken + 1
        self._time, self._v, self._unexplained = time, v, unexplained
