"""A Kalman filter on the relative state and the thrust, kept as 3 x 3 blocks.

A thruster that is believed to be aligned has no m, and costs no time for it.
"""

import math
from typing import Final

from fsw.astro import matrix as mat
from fsw.astro.bodies import Body
from fsw.astro.gravity import gravity_gradient
from fsw.astro.matrix import Mat
from fsw.astro.vector import Vec, add, add_scaled, cross, dot, norm, scale, sub, unit
from fsw.model.state import State
from fsw.model.uncertainty import Uncertainty
from fsw.navigation.filter import Filter

# Thrust varies a little within a command; this also keeps the covariance positive.
_THRUST_JITTER: Final = 1e-4


class RelativeFilter(Filter):
    """The fast filter. A block such as `_rv` is the covariance of the two states in its name."""

    def __init__(self, thrust_scale_sigma: float, misalignment_sigma: float = 0.0) -> None:
        super().__init__()
        none = mat.diagonal(0.0)
        self._rr: Mat = none
        self._rv: Mat = none
        self._re: Mat = none
        self._vv: Mat = none
        self._ve: Mat = none
        self._ee: Mat = none
        self._rs: Vec = (0.0, 0.0, 0.0)
        self._vs: Vec = (0.0, 0.0, 0.0)
        self._es: Vec = (0.0, 0.0, 0.0)
        self._ss = thrust_scale_sigma * thrust_scale_sigma
        self._is_misaligned: Final = misalignment_sigma > 0.0
        self._rm: Mat = none
        self._vm: Mat = none
        self._em: Mat = none
        self._ms: Vec = (0.0, 0.0, 0.0)
        self._mm: Mat = mat.diagonal(misalignment_sigma * misalignment_sigma)

    def restart(self, r: Vec, v: Vec, position_sigma: float, velocity_sigma: float) -> None:
        """Take position and velocity from a measurement alone."""
        self.r, self.v = r, v
        self._rr = mat.diagonal(position_sigma * position_sigma)
        self._vv = mat.diagonal(velocity_sigma * velocity_sigma)
        self._rv = self._re = self._ve = self._rm = self._vm = mat.diagonal(0.0)
        self._rs = self._vs = (0.0, 0.0, 0.0)

    def restart_scale(self, error: float, sigma: float) -> None:
        self.s, self._ss = error, sigma * sigma
        self._rs = self._vs = self._es = self._ms = (0.0, 0.0, 0.0)

    def begin_command(self, direction: Vec, pointing_sigma: float) -> None:
        variance = pointing_sigma * pointing_sigma
        along = mat.outer(direction, direction)
        self.e = scale(direction, self.s)
        self._re, self._ve = mat.outer(self._rs, direction), mat.outer(self._vs, direction)
        self._ee = mat.add_diagonal(mat.scale(along, self._ss - variance), variance)
        self._es = scale(direction, self._ss)
        if self._is_misaligned:
            self._add_misalignment(direction)

    def _add_misalignment(self, direction: Vec) -> None:
        """Add m x direction to e. That is `turn` times m."""
        x, y, z = direction
        turn: Mat = ((0.0, z, -y), (-z, 0.0, x), (y, -x, 0.0))
        back, with_s = mat.transpose(turn), cross(self._ms, direction)
        self.e = add(self.e, cross(self.m, direction))
        self._re = mat.add_scaled(self._re, mat.multiply(self._rm, back), 1.0)
        self._ve = mat.add_scaled(self._ve, mat.multiply(self._vm, back), 1.0)
        turned = mat.multiply(turn, self._mm)
        self._em = mat.add_scaled(turned, mat.outer(direction, self._ms), 1.0)
        ee = mat.add_scaled(self._ee, mat.multiply(turned, back), 1.0)
        self._ee = mat.symmetric(mat.add_scaled(ee, mat.outer(direction, with_s), 2.0))
        self._es = add(self._es, with_s)

    def begin_motor(self, direction: Vec, scale_sigma: float, pointing_sigma: float) -> None:
        variance = pointing_sigma * pointing_sigma
        along = mat.scale(mat.outer(direction, direction), scale_sigma * scale_sigma - variance)
        self.e = self._es = (0.0, 0.0, 0.0)
        self._re = self._ve = self._em = mat.diagonal(0.0)
        self._ee = mat.add_diagonal(along, variance)

    def advance(
        self, body: Body, before: State, after: State, delta_v: float, noise_density: float
    ) -> State:
        middle = scale(unit(add(before.r, after.r)), math.sqrt(norm(before.r) * norm(after.r)))
        self.spread(
            after.time - before.time, gravity_gradient(body, middle), delta_v, noise_density
        )
        self.r, self.v = after.relative_r(), after.relative_v()
        return after

    def spread(self, h: float, gradient: Mat, delta_v: float, noise_density: float) -> None:
        """Carry the covariance, but not the estimates, over `h` seconds in a gravity gradient."""
        self._drift(0.5 * h)
        kick = mat.scale(gradient, h)
        vv = mat.add_scaled(self._vv, mat.multiply(kick, self._rv), 1.0)
        vv = mat.add_scaled(vv, mat.transpose(self._ve), delta_v)
        rv = mat.add_scaled(self._rv, mat.multiply(self._rr, kick), 1.0)
        self._rv = mat.add_scaled(rv, self._re, delta_v)
        ve = mat.add_scaled(self._ve, mat.multiply(kick, self._re), 1.0)
        self._ve = mat.add_scaled(ve, self._ee, delta_v)
        vv = mat.add_scaled(vv, mat.multiply(mat.transpose(self._rv), kick), 1.0)
        vv = mat.symmetric(mat.add_scaled(vv, self._ve, delta_v))
        jitter = _THRUST_JITTER * delta_v
        self._vv = mat.add_diagonal(vv, noise_density * h + jitter * jitter)
        self._vs = add_scaled(add(self._vs, mat.apply(kick, self._rs)), self._es, delta_v)
        if self._is_misaligned:
            vm = mat.add_scaled(self._vm, mat.multiply(kick, self._rm), 1.0)
            self._vm = mat.add_scaled(vm, self._em, delta_v)
        self._drift(0.5 * h)

    def surprise(
        self, r: Vec, v: Vec, position_sigma: float, velocity_sigma: float
    ) -> tuple[float, float]:
        """Return a measurement's innovations of position and of velocity, in sigmas."""
        off_r, off_v = sub(r, self.r), sub(v, self.v)
        position = dot(off_r, off_r) / (mat.trace(self._rr) + 3.0 * position_sigma * position_sigma)
        velocity = dot(off_v, off_v) / (mat.trace(self._vv) + 3.0 * velocity_sigma * velocity_sigma)
        return math.sqrt(abs(position)), math.sqrt(abs(velocity))

    def update(self, r: Vec, v: Vec, position_sigma: float, velocity_sigma: float) -> None:
        """Take in a measurement of position and velocity, with these sigmas on each axis."""
        self._measure_first(r, position_sigma * position_sigma)
        self._swap()
        self._measure_first(v, velocity_sigma * velocity_sigma)
        self._swap()

    def uncertainty(self, is_propagated: bool = False) -> Uncertainty:
        """Summarise the covariance as averages over the three axes."""
        return Uncertainty(
            math.sqrt(max(mat.trace(self._rr), 0.0) / 3.0),
            math.sqrt(max(mat.trace(self._vv), 0.0) / 3.0),
            mat.trace(self._rv) / 3.0,
            math.sqrt(max(self._ss, 0.0)),
            is_propagated,
        )

    def _drift(self, h: float) -> None:
        """Carry the covariance over `h` seconds of motion in a straight line."""
        rr = mat.add_scaled(self._rr, mat.symmetric(self._rv), 2.0 * h)
        self._rr = mat.add_scaled(rr, self._vv, h * h)
        self._rv = mat.add_scaled(self._rv, self._vv, h)
        self._re = mat.add_scaled(self._re, self._ve, h)
        self._rs = add_scaled(self._rs, self._vs, h)
        if self._is_misaligned:
            self._rm = mat.add_scaled(self._rm, self._vm, h)

    def _swap(self) -> None:
        """Exchange the roles of r and v, so that one update serves both measurements."""
        self.r, self.v = self.v, self.r
        self._rr, self._vv = self._vv, self._rr
        self._re, self._ve = self._ve, self._re
        self._rs, self._vs = self._vs, self._rs
        self._rv = mat.transpose(self._rv)
        if self._is_misaligned:
            self._rm, self._vm = self._vm, self._rm

    def _measure_first(self, measured: Vec, variance: float) -> None:
        """Take in a measurement of the state held in `r`, which after `_swap` is the velocity."""
        weight = mat.inverse(mat.add_diagonal(self._rr, variance))
        innovation = sub(measured, self.r)
        gain_r = mat.multiply(self._rr, weight)
        gain_v = mat.multiply(mat.transpose(self._rv), weight)
        gain_e = mat.multiply(mat.transpose(self._re), weight)
        gain_s = mat.apply(weight, self._rs)
        self.r = add(self.r, mat.apply(gain_r, innovation))
        self.v = add(self.v, mat.apply(gain_v, innovation))
        self.e = add(self.e, mat.apply(gain_e, innovation))
        self.s += dot(gain_s, innovation)
        self._vv = mat.symmetric(mat.add_scaled(self._vv, mat.multiply(gain_v, self._rv), -1.0))
        self._ve = mat.add_scaled(self._ve, mat.multiply(gain_v, self._re), -1.0)
        self._ee = mat.symmetric(mat.add_scaled(self._ee, mat.multiply(gain_e, self._re), -1.0))
        self._vs = sub(self._vs, mat.apply(gain_v, self._rs))
        self._es = sub(self._es, mat.apply(gain_e, self._rs))
        self._ss -= dot(gain_s, self._rs)
        if self._is_misaligned:
            gain_m = mat.multiply(mat.transpose(self._rm), weight)
            self.m = add(self.m, mat.apply(gain_m, innovation))
            self._vm = mat.add_scaled(self._vm, mat.multiply(gain_v, self._rm), -1.0)
            self._em = mat.add_scaled(self._em, mat.multiply(gain_e, self._rm), -1.0)
            self._mm = mat.symmetric(mat.add_scaled(self._mm, mat.multiply(gain_m, self._rm), -1.0))
            self._ms = sub(self._ms, mat.apply(gain_m, self._rs))
            self._rm = mat.scale(mat.transpose(gain_m), variance)
        # Gain times noise is the measured rows' new covariance, without a cancelling subtraction.
        self._rr = mat.symmetric(mat.scale(gain_r, variance))
        self._rv = mat.scale(mat.transpose(gain_v), variance)
        self._re = mat.scale(mat.transpose(gain_e), variance)
        self._rs = scale(gain_s, variance)
