"""Decides which measurements the filter is given, and says what is wrong with the others."""

import math
from typing import Final

from fsw.astro.vector import Vec, is_finite
from fsw.navigation.navigator import Navigator

# After this many outliers in a row it is the filter that is wrong.
_MOST_OUTLIERS: Final = 3


class Screening:
    """The checks on one sensor's relative states. Each gives the problem, or "" if none.

    `taken_at` is the time of the last measurement that reached the filter.
    """

    def __init__(self, filtered: bool) -> None:
        self._filtered: Final = filtered
        self._last_reading: Vec = (math.nan, 0.0, 0.0)
        self._outliers = 0
        self.taken_at = 0.0

    def inspect(self, valid: bool, r: Vec, v: Vec) -> str:
        """The checks that need no estimate."""
        if not valid:
            return "there is no measurement"
        if not is_finite(r) or not is_finite(v):
            return "a measurement is rejected: it is not a number"
        last, self._last_reading = self._last_reading, r
        if r[0] == last[0] and r[1] == last[1] and r[2] == last[2]:
            return "a measurement is rejected: the sensor is stuck"
        return ""

    def offer(self, navigator: Navigator, r: Vec, v: Vec) -> str:
        """Give a measurement to the filter, unless it is an outlier.

        Unfiltered, every measurement restarts the filter, and so is taken as it is.
        """
        problem = ""
        if not self._filtered:
            navigator.restart(r, v)
        elif not navigator.is_outlier(r, v):
            self._outliers = 0
            navigator.correct(r, v)
        elif self._outliers < _MOST_OUTLIERS:
            self._outliers += 1
            return "a measurement is rejected: it is an outlier"
        else:
            problem = "the measurements stay far from the prediction: the filter restarts from them"
            navigator.restart(r, v)
        self.taken_at = navigator.state.time
        return problem
