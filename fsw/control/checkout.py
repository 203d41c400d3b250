"""Test-fires every thruster, each in a group whose forces and torques cancel."""

from typing import Final

from fsw.astro import matrix as mat
from fsw.astro.vector import norm
from fsw.control.modulator import Period
from fsw.control.thruster_set import ThrusterSet

# A test lasts this share of a period, or less if a dead thruster would then spin the body so fast.
_PERIOD_SHARE: Final = 0.6
_MOST_KICK: Final = 0.01  # rad/s
_FEWEST_PULSES: Final = 2.0
# One that fires for this share of its own test, to cancel another, needs none.
_AS_GOOD: Final = 0.9


class Checkout:
    """So many `rounds` of tests, which begin with the thruster `first`."""

    def __init__(self, thrusters: ThrusterSet, rounds: int, first: int) -> None:
        airframe = thrusters.airframe
        count, inverse = len(airframe.thrusters), mat.inverse(airframe.inertia)
        self._waiting: Final = [(first + n) % count for n in range(count)] * rounds
        self._lengths: Final = [
            max(
                _MOST_KICK / max(norm(mat.apply(inverse, each.torque)), 1e-9),
                _FEWEST_PULSES * airframe.min_pulse,
            )
            for each in airframe.thrusters
        ]

    def is_done(self) -> bool:
        return not self._waiting

    def add_to(self, period: Period, thrusters: ThrusterSet) -> None:
        """Put the next test into a period."""
        self._waiting[:] = [n for n in self._waiting if thrusters.strengths[n] > 0.0]
        if self._waiting:
            period.tested = self._waiting.pop(0)
            period.test_time = self._length(period.tested, period)

    def note(self, period: Period, on_times: list[float]) -> None:
        """Strike off those that fired with the tested one."""
        for index in range(len(self._lengths)):
            has_served = on_times[index] >= _AS_GOOD * self._length(index, period)
            if has_served and index != period.tested and index in self._waiting:
                self._waiting.remove(index)

    def _length(self, index: int, period: Period) -> float:
        return min(self._lengths[index], _PERIOD_SHARE * period.length)
