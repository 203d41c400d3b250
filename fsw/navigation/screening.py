"""Decides which measurements the filter is given, and says what is wrong with the others."""

import math
from typing import Final

from fsw.astro.gravity import radian_time
from fsw.astro.vector import ZERO, Vec, is_finite, norm, sub
from fsw.model import faults
from fsw.model.faults import Fault
from fsw.model.uncertainty import negligible_errors
from fsw.navigation.navigator import Navigator
from fsw.navigation.story import Story

_OUTLIER_SIGMAS: Final = 5.0
# So many measurements in a row must each follow from the last before they restart the filter.
_FEWEST_STEADY: Final = 4
# No story bridges more radians of orbit than this without a measurement.
_LONGEST_GAP: Final = 0.1
# The fuel gauge explains a residual of velocity if the two agree within this factor.
_FUEL_AGREEMENT: Final = 2.0
_MISSING: Final = Fault(faults.NO_MEASUREMENT, "there is no measurement")
_NOT_A_NUMBER: Final = Fault(
    faults.BAD_MEASUREMENT, "a measurement is rejected: it is not a number"
)
_STUCK: Final = Fault(faults.BAD_MEASUREMENT, "a measurement is rejected: the sensor is stuck")
_OUTLIER: Final = Fault(faults.OUTLIER, "a measurement is rejected: it is an outlier")
_CONTRADICTION: Final = (
    "the sensor has failed: its positions do not follow from its velocities, so it is not believed"
)
_MANOEUVRE: Final = Fault(
    faults.FILTER_RESTART,
    "the measurements agree with each other, but not with the prediction: "
    "the filter restarts from them",
)
_OTHER_THRUST: Final = Fault(
    faults.FILTER_RESTART,
    "the fuel gauge and the measurements show another thrust than was expected: "
    "the filter restarts from them",
)
_NOT_PERFECT: Final = Fault(
    faults.FILTER_RESTART,
    "the sensor is declared perfect, but does not fit the prediction: the filter restarts from it",
)


def _radian(navigator: Navigator) -> float:
    return radian_time(navigator.parameters.body, navigator.state.r, navigator.state.v)


class Screening:
    """The checks on one sensor's relative states. Each gives the fault, or None if there is none.

    `taken_at` is the time of the last measurement that reached the filter, and `restarts` counts
    those that replaced its estimate.
    """

    def __init__(self, filtered: bool) -> None:
        self._filtered: Final = filtered
        self._last_reading: Vec = (math.nan, 0.0, 0.0)
        self._left_r: Vec = ZERO  # the residuals of the last measurement that was taken
        self._left_v: Vec = ZERO
        self._story: Story | None = None
        self._is_confirmed = False  # a measurement has agreed with it, and no long gap has followed
        self._offered_at = 0.0
        self._has_missed = False  # since then
        self.taken_at = 0.0
        self.restarts = 0

    def inspect(self, valid: bool, r: Vec, v: Vec) -> Fault | None:
        """The checks that need no estimate."""
        fault = self._flaw_of(valid, r, v)
        self._has_missed = self._has_missed or fault is not None
        return fault

    def _flaw_of(self, valid: bool, r: Vec, v: Vec) -> Fault | None:
        if not valid:
            return _MISSING
        if not is_finite(r) or not is_finite(v):
            return _NOT_A_NUMBER
        last, self._last_reading = self._last_reading, r
        if r[0] == last[0] and r[1] == last[1] and r[2] == last[2]:
            return _STUCK
        return None

    def offer(self, navigator: Navigator, r: Vec, v: Vec) -> Fault | None:
        """Give a measurement to the filter, unless there is cause to doubt it."""
        state = navigator.state
        if self._has_missed and state.time - self._offered_at > _LONGEST_GAP * _radian(navigator):
            self._is_confirmed = False
        self._offered_at, self._has_missed = state.time, False
        position_off, velocity_off = navigator.surprise(r, v)
        fits = position_off <= _OUTLIER_SIGMAS and velocity_off <= _OUTLIER_SIGMAS
        if fits and self._story is None:
            self._take(navigator, r, v, False)
            return None
        off_r, off_v = sub(r, navigator.filter.r), sub(v, navigator.filter.v)
        story = self._extended_story(navigator, off_r, off_v)
        # As the filter coasts its gate widens, and would in time let a bias in.
        if fits and story.holds:
            self._take(navigator, r, v, False)
            return None
        fault = self._reason_to_restart(navigator, story, off_v, velocity_off <= _OUTLIER_SIGMAS)
        if fault is None and self._is_excused(navigator, off_r, off_v, position_off, velocity_off):
            fault = _NOT_PERFECT
        if fault is not None:
            self._take(navigator, r, v, True)
            return fault
        if story.broken > 1:
            return Fault(faults.CONTRADICTION, _CONTRADICTION, story.broken)
        return _OUTLIER

    def _extended_story(self, navigator: Navigator, off_r: Vec, off_v: Vec) -> Story:
        story = self._story = self._story or Story(self.taken_at, self._left_r, self._left_v)
        sigmas = navigator.position_sigma(), navigator.velocity_sigma()
        story.extend(navigator.state.time, off_r, off_v, sigmas[0], sigmas[1], _radian(navigator))
        return story

    def _reason_to_restart(
        self, navigator: Navigator, story: Story, off_v: Vec, velocity_fits: bool
    ) -> Fault | None:
        surplus = abs(navigator.unexpected_delta_v())
        if story.holds and surplus / _FUEL_AGREEMENT < norm(off_v) < surplus * _FUEL_AGREEMENT:
            navigator.believe_the_fuel_gauge()
            return _OTHER_THRUST
        if story.steady < _FEWEST_STEADY:
            return None
        # A lone first measurement, or a long propagation, has less claim to be right than these.
        if not self._is_confirmed:
            return _MANOEUVRE
        has_lagged = velocity_fits and story.is_gradual
        return _MANOEUVRE if story.holds and (has_lagged or story.is_borne_out) else None

    def _is_excused(
        self, navigator: Navigator, off_r: Vec, off_v: Vec, position_off: float, velocity_off: float
    ) -> bool:
        """Whether a sensor that is declared perfect is just not quite, as in another simulator."""
        parameters, errors = navigator.parameters, navigator.parameters.errors
        exact_position, exact_velocity = errors.position_at(1.0) == 0.0, errors.velocity == 0.0
        if exact_position and exact_velocity and not self._is_confirmed:
            return True
        position, velocity = negligible_errors(
            parameters.limits.keep_out, _radian(navigator), navigator.commanded_delta_v()
        )
        if position_off > _OUTLIER_SIGMAS and not (exact_position and norm(off_r) < position):
            return False
        if velocity_off > _OUTLIER_SIGMAS and not (exact_velocity and norm(off_v) < velocity):
            return False
        return (exact_position and norm(off_r) < position) or (
            exact_velocity and velocity_off > _OUTLIER_SIGMAS
        )

    def _take(self, navigator: Navigator, r: Vec, v: Vec, restart: bool) -> None:
        """Unfiltered, every measurement replaces the estimate, and so is taken as it is."""
        if restart or not self._filtered:
            navigator.restart(r, v)
        else:
            navigator.correct(r, v)
        if restart:
            self.restarts += 1
        else:
            self._is_confirmed = True
        self._left_r, self._left_v = sub(r, navigator.filter.r), sub(v, navigator.filter.v)
        self._story, self.taken_at = None, navigator.state.time
