"""Carries the filter from one measurement to the next, through the burns in between."""

import math
from typing import Final

from fsw.astro.gravity import gravity_gradient
from fsw.astro.vector import Vec, add, add_scaled, norm, scale, unit
from fsw.guidance.kalman import Kalman
from fsw.guidance.mission import Mission
from fsw.guidance.state import State, next_time, step_to
from fsw.guidance.vehicle import Burn

# Floors that keep the filter well posed when the sensors or the model are declared perfect.
_LEAST_POSITION_SIGMA: Final = 1e-4
_LEAST_VELOCITY_SIGMA: Final = 1e-6
_LEAST_ACCELERATION_SIGMA: Final = 1e-8
_LEAST_THRUST_SIGMA: Final = 1e-3
# Unmodelled forces change over about this time; white noise stands in for them.
_CORRELATION_TIME: Final = 1000.0
_LOST_SIGMAS: Final = 5.0


class Navigator:
    def __init__(self, mission: Mission, first: State) -> None:
        errors = mission.errors
        acceleration = max(errors.acceleration, _LEAST_ACCELERATION_SIGMA)
        self._mission: Final = mission
        self._noise_density: Final = acceleration * acceleration * _CORRELATION_TIME
        self._velocity_sigma: Final = max(errors.velocity, _LEAST_VELOCITY_SIGMA)
        self._nominal: Burn | None = None
        self.filter: Final = Kalman(max(errors.thrust_scale, _LEAST_THRUST_SIGMA))
        self.state = first
        self.filter.restart(
            first.relative_r(), first.relative_v(), self._position_sigma(), self._velocity_sigma
        )

    def ignite(self, nominal: Burn | None) -> None:
        """From now on this burn is commanded, at nominal thrust; None cuts the thrust."""
        self._nominal = nominal
        if nominal is None:
            return
        errors = self._mission.errors
        pointing = max(errors.pointing, _LEAST_THRUST_SIGMA)
        if nominal.motor:
            size = max(errors.thrust_scale, _LEAST_THRUST_SIGMA)
            self.filter.begin_motor(unit(nominal.dv), size, pointing)
        else:
            self.filter.begin_command(unit(nominal.dv), pointing)

    def predict(self, time: float) -> None:
        while self.state.time < time:
            nominal = self._nominal
            if nominal is None or self.state.time >= nominal.end:
                self._nominal = None
                self._step(time, None, 0.0)
            else:
                dv = add_scaled(nominal.dv, self.filter.e, norm(nominal.dv))
                expected = Burn(nominal.start, nominal.duration, dv, nominal.spent, nominal.motor)
                acceleration = norm(nominal.acceleration(self.state.time))
                self._step(min(time, nominal.end), expected, acceleration)

    def correct(self, r: Vec, v: Vec) -> bool:
        """Take a relative measurement. False if it was so far off that the filter restarted."""
        position_sigma = self._position_sigma()
        if self.filter.surprise(r, v, position_sigma, self._velocity_sigma) > _LOST_SIGMAS:
            self.filter.restart(r, v, position_sigma, self._velocity_sigma)
            return False
        self.filter.update(r, v, position_sigma, self._velocity_sigma)
        return True

    def anchor(self, target_r: Vec, target_v: Vec, mass: float) -> None:
        """Put the relative estimate beside the target's known state."""
        r, v = add(target_r, self.filter.r), add(target_v, self.filter.v)
        self.state = State(self.state.time, target_r, target_v, r, v, mass)

    def _step(self, limit: float, burn: Burn | None, acceleration: float) -> None:
        body, before = self._mission.body, self.state
        after = step_to(body, before, next_time(body, before, limit, burn), burn)
        h = after.time - before.time
        middle = scale(unit(add(before.r, after.r)), math.sqrt(norm(before.r) * norm(after.r)))
        self.filter.spread(h, gravity_gradient(body, middle), acceleration * h, self._noise_density)
        self.filter.r, self.filter.v = after.relative_r(), after.relative_v()
        self.state = after

    def _position_sigma(self) -> float:
        return max(self._mission.errors.position_at(self.state.range()), _LEAST_POSITION_SIGMA)
