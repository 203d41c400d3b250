"""What the gyro and the accelerometer have felt, beside what was commanded."""

import math
from typing import Final

from fsw.astro import matrix as mat
from fsw.astro.vector import Vec, add_scaled, combine, cross, norm, scale, sub
from fsw.control.firing_log import FiringLog
from fsw.control.wrench import Wrench
from fsw.model.airframe import Airframe
from fsw.navigation.attitude_filter import RATE_WINDOW

# A sample that is this many times the usual length spans a loss of packets, and is not used.
_LONGEST: Final = 3.5
# What is left of the accelerometer's bias does not average out. It counts as if over these seconds.
_BIAS_SPAN: Final = 5.0
_BIAS_WANDER: Final = 1e-6  # m/s^2 in the first second
_GYROSCOPIC_SIGMAS: Final = 10.0  # the term is a difference of moments, so it is poorly known


class Sample:
    """The changes of velocity and of rate over about a tenth of a second, in body axes.

    The gyro gives mean rates, so their change spans this sample and the last. `seconds` and
    `turn_seconds` are what each counts of a steady push. `on` and `turn_on` are the same for each
    thruster's commanded pulses, and empty if there were none.
    """

    def __init__(
        self,
        time: float,
        felt: Wrench,
        seconds: float,
        turn_seconds: float,
        on: list[float],
        turn_on: list[float],
        variance: float,
        turn_variance: float,
    ) -> None:
        self.time: Final = time
        self.felt: Final = felt
        self.seconds: Final = seconds
        self.turn_seconds: Final = turn_seconds
        self.on: Final = on
        self.turn_on: Final = turn_on
        self.variance: Final = variance
        self.turn_variance: Final = turn_variance


_NONE_ON: Final[list[float]] = []


class Sampler:
    """Cuts the inertial totals into samples, and calibrates the accelerometer's `bias`."""

    def __init__(self, airframe: Airframe, log: FiringLog) -> None:
        self._airframe: Final = airframe
        self._log: Final = log
        self._inverse = mat.inverse(airframe.inertia)
        self._longest: Final[float] = _LONGEST * max(airframe.control_period, RATE_WINDOW)
        self._time = -math.inf
        self._angle: Vec = (0.0, 0.0, 0.0)
        self._velocity: Vec = (0.0, 0.0, 0.0)
        self._rate: Vec = (0.0, 0.0, 0.0)
        self._last_seconds = math.inf
        self._unseen = _NONE_ON  # the seconds of each pulse that the last mean rate did not show
        self._bias_variance = airframe.accelerometer_bias * airframe.accelerometer_bias
        self.bias: Vec = (0.0, 0.0, 0.0)

    def take(self, time: float, angle: Vec, velocity: Vec) -> Sample | None:
        """Take the totals. Gives a sample if one ends with them."""
        seconds, last_seconds = time - self._time, self._last_seconds
        if seconds < RATE_WINDOW:
            return None
        firing = self._log.between(self._time, time) if seconds <= self._longest else None
        pushed = add_scaled(sub(velocity, self._velocity), self.bias, -min(seconds, self._longest))
        last_rate, rate = self._rate, scale(sub(angle, self._angle), 1.0 / seconds)
        self._time, self._angle, self._velocity = time, angle, velocity
        self._rate, self._last_seconds = rate, seconds
        on, turn_on, unseen = _NONE_ON, self._unseen, self._unseen
        self._unseen = _NONE_ON
        if firing is not None:
            on, seen = firing.on, [moment / seconds for moment in firing.moments]
            turn_on = [each + unseen[n] for n, each in enumerate(seen)] if unseen else seen
            self._unseen = [on[n] - each for n, each in enumerate(seen)]
        elif unseen:
            on = [0.0] * len(unseen)
        if max(seconds, last_seconds) > self._longest:
            return None
        airframe, turn_seconds = self._airframe, 0.5 * (seconds + last_seconds)
        mean = combine(rate, 0.5, last_rate, 0.5)
        precession = mat.apply(self._inverse, cross(mean, mat.apply(airframe.inertia, mean)))
        felt = Wrench(pushed, add_scaled(sub(rate, last_rate), precession, turn_seconds))
        walk, turn_walk = airframe.accelerometer_random_walk, airframe.gyro_random_walk
        variance = (walk * walk + self._bias_variance * _BIAS_SPAN) * seconds
        doubt = _GYROSCOPIC_SIGMAS * airframe.inertia_sigma * norm(mean) * norm(mean) * turn_seconds
        turn_variance = turn_walk * turn_walk * (1.0 / seconds + 1.0 / last_seconds) + doubt * doubt
        return Sample(time, felt, seconds, turn_seconds, on, turn_on, variance, turn_variance)

    def calibrate(self, coasting: Sample) -> None:
        """Take what was felt in a sample without thrust as the accelerometer's bias."""
        walk, seconds = self._airframe.accelerometer_random_walk, coasting.seconds
        variance = self._bias_variance + _BIAS_WANDER * _BIAS_WANDER * seconds
        gain = variance / (variance + walk * walk / seconds)
        self.bias = add_scaled(self.bias, coasting.felt.linear, gain / seconds)
        self._bias_variance = variance * (1.0 - gain)
