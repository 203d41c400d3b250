"""An extended Kalman filter on the relative state, the thrust, and any number of biases."""

import math
from typing import Final

from fsw.astro import matrix as mat
from fsw.astro.bodies import Body
from fsw.astro.frames import vvlh_axes
from fsw.astro.vector import Vec, add, add_scaled, cross, scale
from fsw.model.covariance import StateCovariance, over_step
from fsw.model.state import State
from fsw.model.uncertainty import LEAST_THRUST_SIGMA, ErrorModel
from fsw.navigation import log_spherical
from fsw.navigation.covariance_table import (
    MOTION_STATES,
    POSITION,
    VELOCITY,
    Combination,
    CovarianceTable,
)
from fsw.navigation.filter import Filter

_ABSENT: Final = -1
# A difference in drag is steady in VVLH over about this many seconds.
_STEADY_FORCE_TIME: Final = 20_000.0
_NOTHING: Final = Combination([], [])


class Observation:
    """One number of a measurement, linearised: what it sees of the states' errors.

    `residual` is the measured value less the predicted one, and `noise` its sigma.
    """

    def __init__(self, seen: Combination, residual: float, noise: float) -> None:
        self.seen: Final = seen
        self.residual: Final = residual
        self.noise: Final = noise


class _Bias:
    """A state of zero mean and a known sigma. It wanders over `correlation` seconds, if not 0."""

    def __init__(self, state: int, sigma: float, correlation: float) -> None:
        self.state: Final = state
        self.sigma: Final = sigma
        self.correlation: Final = correlation


class GeneralFilter(Filter):
    """The filter for lidar, camera and GNSS. `values` has the estimate of each state after v.

    It also estimates a steady unmodelled acceleration in VVLH, if the errors have one.
    """

    def __init__(self, first: State, covariance: StateCovariance, errors: ErrorModel) -> None:
        super().__init__()
        self.r, self.v = first.relative_r(), first.relative_v()
        self.table: Final = CovarianceTable(covariance)
        self.values: Final[list[float]] = [0.0] * MOTION_STATES
        self._biases: Final[list[_Bias]] = []
        self._command: Final[int] = self._add_states(3, 0.0)
        self._scale: Final[int] = self._add_states(1, max(errors.thrust_scale, LEAST_THRUST_SIGMA))
        self._misalignment = self._force = _ABSENT
        if errors.misalignment > 0.0:
            self._misalignment = self._add_states(3, errors.misalignment)
        if errors.orbit_acceleration > 0.0:
            self._force = self.add_biases([errors.orbit_acceleration] * 3, _STEADY_FORCE_TIME)

    def _add_states(self, count: int, sigma: float) -> int:
        first = len(self.values)
        for _ in range(count):
            self.table.append(sigma)
            self.values.append(0.0)
        return first

    def add_biases(self, sigmas: list[float], correlation: float) -> int:
        """Add a state for each sigma. Gives the place of the first."""
        first = len(self.values)
        for sigma in sigmas:
            self._biases.append(_Bias(self._add_states(1, sigma), sigma, correlation))
        return first

    def forget_biases(self) -> None:
        for bias in self._biases:
            self._fade(bias, 0.0)

    def _fade(self, bias: _Bias, kept: float) -> None:
        self.values[bias.state] *= kept
        self.table.fade(bias.state, kept, bias.sigma)

    def widen(self, position: float, velocity: float) -> None:
        self.table.set_motion(self.table.motion().widened(position, velocity))

    def scale_sigma(self) -> float:
        return math.sqrt(max(self.table.get(self._scale, self._scale), 0.0))

    def restart_scale(self, error: float, sigma: float) -> None:
        self.values[self._scale] = self.s = error
        self.table.fade(self._scale, 0.0, sigma)

    def begin_command(self, direction: Vec, pointing_sigma: float) -> None:
        turn = mat.crossing(scale(direction, -1.0))
        self._restart_command_axis(0, direction[0], turn[0])
        self._restart_command_axis(1, direction[1], turn[1])
        self._restart_command_axis(2, direction[2], turn[2])
        self._add_to_command(mat.about(direction, 0.0, pointing_sigma * pointing_sigma))
        self._read_values()

    def _restart_command_axis(self, axis: int, along: float, turn: Vec) -> None:
        source, first = Combination([self._scale], [along]), self._misalignment
        if first != _ABSENT:
            source.states.extend([first, first + 1, first + 2])
            source.weights.extend([turn[0], turn[1], turn[2]])
        self.table.redefine(self._command + axis, source)
        self.values[self._command + axis] = source.of(self.values)

    def begin_motor(self, direction: Vec, scale_sigma: float, pointing_sigma: float) -> None:
        for state in range(self._command, self._command + 3):
            self.table.redefine(state, _NOTHING)
            self.values[state] = 0.0
        along, across = scale_sigma * scale_sigma, pointing_sigma * pointing_sigma
        self._add_to_command(mat.about(direction, along, across))
        self._read_values()

    def _add_to_command(self, covariance: mat.Mat) -> None:
        first = self._command
        self.table.set_block(first, first, mat.add(self.table.block(first, first), covariance))

    def advance(
        self, body: Body, before: State, after: State, delta_v: float, noise_density: float
    ) -> State:
        h, table = after.time - before.time, self.table
        table.map_motion(over_step(body, before, after), noise_density, h)
        if delta_v > 0.0:
            table.push(self._command, mat.diagonal(delta_v), 0.5 * h)
        if self._force != _ABSENT:
            middle = vvlh_axes(add(before.r, after.r), add(before.v, after.v))
            gain = mat.scale(mat.transpose(middle), h)
            table.push(self._force, gain, 0.5 * h)
            dv = mat.apply(gain, self._three(self._force))
            r, v = add_scaled(after.r, dv, 0.5 * h), add(after.v, dv)
            after = State(after.time, after.target_r, after.target_v, r, v, after.mass)
        for bias in self._biases:
            if bias.correlation > 0.0:
                self._fade(bias, math.exp(-h / bias.correlation))
        self.r, self.v = after.relative_r(), after.relative_v()
        return after

    def sigma_of(self, observation: Observation) -> float:
        """The sigma that its residual should have."""
        expected = max(self.table.variance(observation.seen), 0.0)
        return math.sqrt(expected + observation.noise * observation.noise)

    def update(
        self, observations: list[Observation], state: State, is_bearing: bool
    ) -> list[float]:
        """Take in one measurement, and give what is left of its residuals.

        That of a bearing alone is applied in log-spherical form.
        """
        changes = [0.0] * len(self.values)
        for each in observations:
            unexplained = each.residual - each.seen.of(changes)
            for index, gain in enumerate(self.table.measure(each.seen, each.noise * each.noise)):
                changes[index] += gain * unexplained
        dr = (changes[POSITION], changes[POSITION + 1], changes[POSITION + 2])
        dv = (changes[VELOCITY], changes[VELOCITY + 1], changes[VELOCITY + 2])
        if is_bearing:
            normal = cross(state.target_r, state.target_v)
            correction = log_spherical.corrected(self.r, self.v, normal, dr, dv)
            self.r, self.v = correction.r, correction.v
            self.table.map_motion(correction.errors)
        else:
            self.r, self.v = add(self.r, dr), add(self.v, dv)
        for index in range(MOTION_STATES, len(changes)):
            self.values[index] += changes[index]
        self._read_values()
        return [each.residual - each.seen.of(changes) for each in observations]

    def _three(self, first: int) -> Vec:
        return (self.values[first], self.values[first + 1], self.values[first + 2])

    def _read_values(self) -> None:
        self.e, self.s = self._three(self._command), self.values[self._scale]
        if self._misalignment != _ABSENT:
            self.m = self._three(self._misalignment)
