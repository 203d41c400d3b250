"""Carries navigation's covariance along a path, with the measurements that can be foreseen.

It keeps position and velocity alone, which is quick. The biases that no averaging removes are
added to what it gives.
"""

import math
from typing import Final

from fsw.astro import matrix as mat
from fsw.astro.gravity import radian_time
from fsw.astro.vector import Vec, unit
from fsw.astro.work import Work
from fsw.model.covariance import StateCovariance, into_vvlh, out_of_vvlh, over_step, sigma_across
from fsw.model.parameters import Parameters
from fsw.model.sensors import MOST_IN_A_FRAME, Prior, SensorModel, first_wait
from fsw.model.sight import sees
from fsw.model.state import State
from fsw.model.uncertainty import LEAST_THRUST_SIGMA, Uncertainty, by_direction
from fsw.model.vehicle import Burn
from fsw.safety.path import Arc
from fsw.safety.scan import Scan

# Navigation improves fastest just after a burn, so steps begin this short, in seconds, and double.
_FIRST_STRIDE: Final = 8.0
WORK_PER_FORECAST_STEP: Final = 8
# A camera takes its range from the burns, and does not know it better than this share.
_LEAST_RANGE_SHARE: Final = 0.005
_FINDING_SIGMAS: Final = 2.0


def _weight(sensor: SensorModel, state: State, count: float) -> mat.Mat:
    """The inverse covariance of the mean of so many measurements."""
    along, across = sensor.noise_along(state.range()), sensor.noise_across(state.range())
    return mat.about(unit(state.relative_r()), count / (along * along), count / (across * across))


def first_uncertainty(parameters: Parameters, prior: Prior, start: State) -> Uncertainty:
    """What navigation should know at its first estimate: the hand-over, and a first measurement."""
    errors, covariance = parameters.errors, prior.covariance(start)
    if first_wait(errors.sensors) is not None:
        for sensor in errors.sensors:
            if sees(parameters, sensor, start):
                covariance = covariance.measured(_weight(sensor, start, 1.0))
    scale = max(errors.thrust_scale, LEAST_THRUST_SIGMA)
    return by_direction(covariance.mapped(into_vvlh(start)), scale, errors.sensors)


class Forecast:
    """The errors along a path, from its start on.

    Navigation's own shrink with each measurement. Those of the path that is flown can shrink only
    at a correction, and grow from one to the next. `is_blind` says that no sensor sees here.
    """

    def __init__(
        self, parameters: Parameters, known: Uncertainty, covariance: StateCovariance, start: State
    ) -> None:
        self._parameters: Final = parameters
        self._sensors: Final = known.sensors
        self._thrust_scale: Final = known.thrust_scale
        self._density: Final[float] = parameters.errors.noise_density()
        self._state = start
        self._known = self._flown = covariance.mapped(out_of_vvlh(start))
        self._corrected_at = self._began = start.time
        self._arc: Arc | None = None
        self._burn: Burn | None = None
        self._bias_along = self._bias_across = 0.0
        self.is_blind = False

    def begin(self, arc: Arc) -> None:
        """The next arc begins here. Its burn is solved from all that navigation knows."""
        self._arc, self._burn, self._began = arc, arc.burn, self._state.time
        if arc.burn is not None:
            self._flown, self._corrected_at = self._known, self._state.time

    def stride(self) -> float:
        return max(_FIRST_STRIDE, self._state.time - self._began)

    def advance(self, state: State) -> None:
        """Go on to a state that is no more than one integration step ahead."""
        before, burn, seconds = self._state, self._burn, state.time - self._state.time
        self._state = state
        if seconds <= 0.0:
            return
        if self._is_corrected_by(before.time):
            self._flown, self._corrected_at = self._known, before.time
        if burn is not None and burn.start < state.time:
            errors, self._burn = self._parameters.errors, None
            size = errors.thrust_scale if burn.motor else self._thrust_scale
            self._known = self._known.after_impulse(burn.dv, size, errors.pointing)
            self._flown = self._flown.after_impulse(burn.dv, size, errors.pointing)
        step = over_step(self._parameters.body, before, state)
        self._flown = self._flown.mapped(step).shaken(self._density, seconds)
        self._known = self._known.mapped(step).shaken(self._density, seconds)
        self._measure(state, seconds)

    def _is_corrected_by(self, time: float) -> bool:
        arc = self._arc
        if arc is None:
            return False
        if arc.gaps.corrections:
            return any(self._corrected_at < each <= time for each in arc.gaps.corrections)
        return time - self._corrected_at >= min(arc.gaps.longest, arc.gaps.last)

    def _measure(self, state: State, seconds: float) -> None:
        distance, along, across = state.range(), math.inf, math.inf
        for sensor in self._sensors:
            if sees(self._parameters, sensor, state) and self._would_find(sensor, state):
                count = min(seconds / sensor.period, float(MOST_IN_A_FRAME))
                self._known = self._known.measured(_weight(sensor, state, count))
                along = min(along, sensor.bias_along(distance))
                across = min(across, sensor.bias_across(distance))
        self.is_blind = across == math.inf
        if not self.is_blind:
            by_burns = max(self._thrust_scale, _LEAST_RANGE_SHARE) * distance
            self._bias_along = along if along < math.inf else by_burns
            self._bias_across = across

    def _would_find(self, sensor: SensorModel, state: State) -> bool:
        """A sensor looks where the estimate says, and after a long blindness may look past."""
        if not sensor.has_bearing:
            return True
        aside = _FINDING_SIGMAS * sigma_across(self._known.rr, unit(state.relative_r()))
        return math.atan2(aside, state.range()) <= 0.5 * sensor.field

    def _position(self, covariance: StateCovariance, blind: float) -> mat.Mat:
        """A bias across the line of sight also misleads the velocity, by the orbit's pull."""
        state = self._state
        turned = blind / radian_time(self._parameters.body, state.r, state.v)
        along, across = self._bias_along, self._bias_across
        drift = min(2.0 * turned, 3.0) * across
        biases = mat.about(unit(state.relative_r()), along * along, across * across)
        return mat.add_diagonal(mat.add(covariance.rr, biases), drift * drift)

    def _flown_position(self) -> mat.Mat:
        return self._position(self._flown, self._state.time - self._corrected_at)

    def sigma_along(self, direction: Vec) -> float:
        """That of the flown position, along an inertial unit vector."""
        return math.sqrt(max(mat.quadratic(self._flown_position(), direction), 0.0))

    def sigma_across(self, direction: Vec) -> float:
        """The same, in the worst direction at right angles to it."""
        return sigma_across(self._flown_position(), direction)

    def known_position(self) -> float:
        """The sigma of navigation's position here, in the worst direction."""
        return math.sqrt(mat.greatest_stretch(self._position(self._known, 0.0)))

    def uncertainty(self) -> Uncertainty:
        """Navigation's here, with any burn that has just been fired."""
        known, burn = self._known, self._burn
        if burn is not None:
            known = known.after_impulse(
                burn.dv, self._thrust_scale, self._parameters.errors.pointing
            )
        return by_direction(known.mapped(into_vvlh(self._state)), self._thrust_scale, self._sensors)


def forecast_from(parameters: Parameters, known: Uncertainty, start: State) -> Forecast | None:
    """None in a mission that lists no sensors."""
    covariance = known.covariance
    return None if covariance is None else Forecast(parameters, known, covariance, start)


class _Carrying(Scan):
    def __init__(self, parameters: Parameters, forecast: Forecast, start: State) -> None:
        super().__init__(parameters.body, start)
        self._forecast: Final = forecast
        self.work_per_visit = WORK_PER_FORECAST_STEP

    def visit(self, before: State, state: State) -> None:
        self._forecast.advance(state)
        self.stride = self._forecast.stride()


def carry(parameters: Parameters, forecast: Forecast, start: State, arcs: list[Arc]) -> Work[None]:
    """Take a forecast that is at `start` to the end of some arcs."""
    scan = _Carrying(parameters, forecast, start)
    for arc in arcs:
        forecast.begin(arc)
        scan.stride = forecast.stride()
        yield from scan.fly(arc.burn, arc.end)
