"""Navigation on lidar, camera and GNSS, whose measurements come late and out of order.

The filter runs behind the present by the longest latency, so that it takes each measurement at
its own time and in order. The estimate for the present is a forecast from there.
"""

import math
from typing import Final

from fsw.astro.vector import Vec, add, add_scaled, unit
from fsw.model.covariance import StateCovariance, into_vvlh, over_step
from fsw.model.parameters import Parameters
from fsw.model.sensors import Prior
from fsw.model.state import State
from fsw.model.uncertainty import LEAST_THRUST_SIGMA, Uncertainty, by_direction
from fsw.model.vehicle import Delivery
from fsw.navigation.fusion import Fusion
from fsw.navigation.general_filter import GeneralFilter
from fsw.navigation.measurement import Measurement
from fsw.navigation.propagator import Propagator

# While it coasts, the filter is tied to the target's known state no more often than this.
_ANCHOR_SECONDS: Final = 2.0
# The covariance goes from the filter to the present in one step, so that must not be long.
_LONGEST_LAG: Final = 10.0  # s
_TIME_ROUNDING: Final = 1e-7  # s
_MOST_WAITING: Final = 4096
# So many take about 2% of a frame on a desktop computer.
_MEASUREMENTS_PER_SECOND: Final = 200.0
# The fuel gauge overrules the filter if they differ by so many sigmas, and this share more.
_GAUGE_SIGMAS: Final = 5.0
_GAUGE_SHARE: Final = 0.02
_LEAST_SURPLUS: Final = 1e-6  # m/s


class Anchor:
    """The target's state and the chaser's mass at a frame's time."""

    def __init__(self, time: float, target_r: Vec, target_v: Vec, mass: float) -> None:
        self.time: Final = time
        self.target_r: Final = target_r
        self.target_v: Final = target_v
        self.mass: Final = mass


class SensorNavigator(Propagator):
    """A propagator that starts from the ground's hand-over, and keeps inputs until their turn."""

    def __init__(self, parameters: Parameters, first: State, prior: Prior) -> None:
        general = GeneralFilter(first, prior.covariance(first), parameters.errors)
        super().__init__(parameters, first, general)
        sensors = parameters.errors.sensors
        self.general: Final = general
        self.fusion: Final = Fusion(general, sensors, first.time)
        self.latency: Final[float] = max([sensor.latency for sensor in sensors])
        self.started_at: Final = first.time
        self._measurements: Final[list[Measurement]] = []
        self._anchors: Final[list[Anchor]] = []
        self._anchored_at = first.time
        self._thrust_direction: Vec = (0.0, 0.0, 0.0)

    def receive(self, measured: Measurement) -> None:
        waiting = self._measurements
        if not self.fusion.admits(measured, self.state.time - _TIME_ROUNDING):
            return
        place = len(waiting)
        while place > 0 and waiting[place - 1].time > measured.time:
            place -= 1
        waiting.insert(place, measured)
        del waiting[_MOST_WAITING:]

    def catch_up(self, anchor: Anchor, frame: float) -> None:
        """Take what is of a time of which no measurement is still to come, as far as a frame of so
        many seconds has room. The rest of a long frame's measurements waits for the next.
        """
        is_burning = bool(self.burns_until(anchor.time))
        is_due = is_burning or anchor.time >= self._anchored_at + _ANCHOR_SECONDS
        if is_due and len(self._anchors) < _MOST_WAITING:
            self._anchors.append(anchor)
            self._anchored_at = anchor.time
        horizon, anchors = anchor.time - self.latency + _TIME_ROUNDING, self._anchors
        room = self._room_in(frame)
        is_behind = len(self._measurements) > room and self._measurements[room].time <= horizon
        if is_behind:
            horizon = self._measurements[room - 1].time
        while anchors and anchors[0].time <= horizon:
            self._measure_until(anchors[0].time - _TIME_ROUNDING)
            self._tie_to(anchors.pop(0))
        self._measure_until(horizon)
        if (
            not is_behind and self.state.time < horizon - _LONGEST_LAG
        ):  # a long frame in which nothing was seen
            self._fly_to(horizon - _LONGEST_LAG)

    def _room_in(self, frame: float) -> int:
        """How many measurements a frame takes: never fewer than come in one of its length."""
        usual = 0
        for channel in self.fusion.channels:
            usual += math.ceil(frame / channel.sensor.period)
        return max(usual, int(frame * _MEASUREMENTS_PER_SECOND), 1)

    def _measure_until(self, time: float) -> None:
        waiting = self._measurements
        while waiting and waiting[0].time <= time:
            measured = waiting.pop(0)
            self._fly_to(measured.time)
            state = self.state
            self.fusion.offer(measured, state)
            self.anchor(state.target_r, state.target_v, state.mass)

    def _fly_to(self, time: float) -> None:
        for burn in self.burns_until(time):
            self._thrust_direction = unit(burn.dv)
        self.predict(time)

    def _tie_to(self, anchor: Anchor) -> None:
        if anchor.time < self.state.time - _TIME_ROUNDING:
            return
        self._fly_to(anchor.time)
        self.weigh(anchor.mass)
        surplus, general = self.unexpected_delta_v(), self.general
        usual = (_GAUGE_SIGMAS * general.scale_sigma() + _GAUGE_SHARE) * self.commanded_delta_v()
        if abs(surplus) > usual + _LEAST_SURPLUS:
            general.v = add_scaled(general.v, self._thrust_direction, surplus)
            general.widen(abs(surplus) * _ANCHOR_SECONDS, abs(surplus))
            self.believe_the_fuel_gauge()
        self.reset_fuel_count()
        self.anchor(anchor.target_r, anchor.target_v, anchor.mass)

    def present(self, time: float, latest: Anchor) -> State:
        """The estimate at a time, beside the target's known state if that is of the same time."""
        state = self.forecast(time)
        if latest.time != time:
            return state
        r, v = add(latest.target_r, state.relative_r()), add(latest.target_v, state.relative_v())
        return State(time, latest.target_r, latest.target_v, r, v, latest.mass)

    def uncertainty(self, state: State) -> Uncertainty:
        """That of an estimate which `present` has given."""
        fusion = self.fusion
        covariance = self._carried_to(state).mapped(into_vvlh(state))
        if fusion.doubted_position > 0.0:
            covariance = covariance.widened(fusion.doubted_position, fusion.doubted_velocity)
        working = [
            each.sensor for each in fusion.channels if not (each.is_lost or each.is_shut_out)
        ]
        return by_direction(covariance, self.general.scale_sigma(), working)

    def _carried_to(self, state: State) -> StateCovariance:
        covariance, since = self.general.table.motion(), self.state.time
        if state.time <= since:
            return covariance
        errors = self.parameters.errors
        pointing = max(errors.pointing, LEAST_THRUST_SIGMA)
        for burn in self.burns_until(state.time):
            share = (min(burn.end, state.time) - max(burn.start, since)) / burn.duration
            if isinstance(burn, Delivery):
                covariance = covariance.widened(0.0, math.sqrt(share * burn.variance))
                continue
            size = errors.thrust_scale if burn.motor else self.general.scale_sigma()
            covariance = covariance.after_impulse(burn.dv, share * size, share * pointing)
        covariance = covariance.mapped(over_step(self.parameters.body, self.state, state))
        return covariance.shaken(errors.noise_density(), state.time - since)
