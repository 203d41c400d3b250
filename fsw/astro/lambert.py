"""Lambert's problem in the variable x of Lancaster and Blanchard, with Izzo's iteration.

Differences that cancel at tiny transfer angles are rewritten with the chord, which is exact.
"""

import math
from typing import Final

from fsw.astro.arctangent import angle_of
from fsw.astro.vector import Vec, add, add_scaled, combine, cross, dot, norm, scale, sub, unit

MAX_LAMBERT_STEPS: Final = 80
# The two ends are in line with the centre when the sine of the transfer angle is under this.
_STRAIGHT: Final = 1e-13
# As shares of the flight time: the error that the iteration aims for, and the most it accepts.
_TIME_TOLERANCE: Final = 1e-13
_WORST_RESIDUAL: Final = 1e-9
# This near to x = 1 the formulas for the derivatives tend to 0 / 0, and their limit is used.
_NEAR_PARABOLIC: Final = 1e-3
# Battin's series gives the time when the cosine in `time_at` is this near to 1.
_SERIES_REACH: Final = 0.04
# The upper end of the bracket on x, which has no natural one among the hyperbolas.
_FASTEST_X: Final = 1e12
_ZERO_RADIUS: Final = 1e-50  # m


class LambertSolution:
    """The velocities at the start (`v1`) and the end (`v2`) of a Lambert arc, in m/s.

    Unless `ok`, they are NaN and `status` names the cause. `residual` is the error left in the
    flight time, as a fraction of it.
    """

    def __init__(self, status: str, iterations: int, residual: float, v1: Vec, v2: Vec) -> None:
        self.status: Final = status
        self.iterations: Final = iterations
        self.residual: Final = residual
        self.ok: Final = residual <= _WORST_RESIDUAL
        self.v1: Final = v1
        self.v2: Final = v2

    def __repr__(self) -> str:
        return f"LambertSolution(status={self.status!r}, v1={self.v1}, v2={self.v2})"


def _refused(status: str, iterations: int) -> LambertSolution:
    nothing = (math.nan, math.nan, math.nan)
    return LambertSolution(status, iterations, math.inf, nothing, nothing)


class Lambert:
    """The geometry of a transfer from r1 to r2 in `tof` seconds, for any number of revolutions.

    Motion is counter-clockwise about `normal`. With `fixes_plane`, that also gives the plane of a
    180 degree transfer. The attributes mean something only if `status` is "ok":

    up1, up2: the directions of r1 and r2.
    plane: the unit normal of the transfer.
    half_sine, half_cosine: of half the transfer angle.
    lam, rho, sigma, gamma: Izzo's parameters of those names.
    time: the flight time without dimension, as `time_at` gives it.

    An arc is an ellipse for -1 < x < 1, a parabola at x = 1, and a hyperbola beyond.
    """

    def __init__(
        self, mu: float, r1: Vec, r2: Vec, tof: float, normal: Vec, fixes_plane: bool
    ) -> None:
        radius1, radius2, chord = norm(r1), norm(r2), sub(r2, r1)
        status = "ok"
        if not tof > 0.0:
            status = "time_not_positive"
        if min(radius1, radius2) < _ZERO_RADIUS:
            status = "zero_radius"
            radius1 = radius2 = 1.0  # stand-ins, so that nothing below divides by zero
        up1, up2 = scale(r1, 1.0 / radius1), scale(r2, 1.0 / radius2)
        length = max(norm(chord), 1e-300)
        plane = scale(cross(up1, chord), 1.0 / radius2) if length < radius2 else cross(up1, up2)
        sine, half_cosine = norm(plane), 0.5 * norm(add(up1, up2))
        half_sine = 0.5 * sine / half_cosine if half_cosine > 0.7 else 0.5 * norm(sub(up1, up2))
        if sine <= _STRAIGHT:
            plane, half_cosine = unit(add_scaled(normal, up1, -dot(normal, up1))), 0.0
            same_side = half_sine < 0.5  # the angle is 0 degrees, and not 180
            if not fixes_plane or same_side or dot(plane, normal) <= 1e-9 * norm(normal):
                status = "collinear" if status == "ok" else status
        else:
            sense = dot(plane, normal)
            plane = scale(plane, math.copysign(1.0 / sine, sense))
            half_cosine = math.copysign(half_cosine, sense)
            if sense == 0.0 and status == "ok":
                status = "ambiguous_direction"
        semiperimeter, mean = 0.5 * (radius1 + radius2 + length), math.sqrt(radius1 * radius2)
        self.status: Final = status
        self.radius1: Final = radius1
        self.radius2: Final = radius2
        self.up1: Final = up1
        self.up2: Final = up2
        self.plane: Final = plane
        self.half_cosine: Final = half_cosine
        self.half_sine: Final = half_sine
        self.lam: Final = mean * half_cosine / semiperimeter
        self.chord_ratio: Final = length / semiperimeter  # 1 - lam^2
        self.rho: Final = -dot(chord, add(r1, r2)) / (radius1 + radius2) / length
        self.sigma: Final = 2.0 * mean * half_sine / length
        self.gamma: Final = math.sqrt(0.5 * mu * semiperimeter)
        self.time: Final = 2.0 * tof * self.gamma / (semiperimeter * semiperimeter)

    def _y_and_eta(self, x: float) -> tuple[float, float]:
        """Return y, and eta = y - lam x in a form that does not cancel."""
        lam_x = self.lam * x
        y = math.sqrt(self.chord_ratio + lam_x * lam_x)
        return y, self.chord_ratio / (y + lam_x) if lam_x > 0.0 else y - lam_x

    def time_at(self, x: float, revs: int) -> float:
        """Return the flight time, without dimension, of the arc x with `revs` whole revolutions."""
        lam, energy = self.lam, (1.0 - x) * (1.0 + x)
        y, eta = self._y_and_eta(x)
        root, cosine = math.sqrt(abs(energy)), lam + x * eta
        laps = float(revs) * math.pi / (energy * root) if revs else 0.0
        if abs(1.0 - cosine) < _SERIES_REACH:
            # Battin's series, where the closed form would cancel.
            z = 0.5 * eta * eta * energy / (1.0 + cosine)
            series, n = 1.0, 9.0
            while n >= 0.0:
                series = 1.0 + series * z * (n + 3.0) / (n + 2.5)
                n -= 1.0
            return eta * (2.0 / 3.0 * eta * eta * series + 2.0 * lam) + laps
        angle = angle_of(eta * root, cosine) if energy > 0.0 else math.log(eta * root + cosine)
        return (angle / root - x + lam * y) / energy + laps

    def _slopes(self, x: float, time: float, revs: int) -> Vec:
        """Return the first three derivatives of the time with respect to x."""
        lam, energy, ratio = self.lam, (1.0 - x) * (1.0 + x), self.chord_ratio
        lam3 = lam * lam * lam
        if revs == 0 and abs(1.0 - x) < _NEAR_PARABOLIC:
            fall = ratio / (1.0 + lam) if lam > 0.0 else 1.0 - lam
            return (-0.4 * fall * (1.0 + lam + lam * lam + lam3 + lam3 * lam), 0.0, 0.0)
        y, eta = self._y_and_eta(x)
        over_y, over_energy = 1.0 / y, 1.0 / energy
        bend = ratio * lam3 * over_y * over_y * over_y
        first = (3.0 * time * x - 2.0 * (eta + lam * x * ratio) * over_y) * over_energy
        second = (3.0 * time + 5.0 * x * first + 2.0 * bend) * over_energy
        twist = 6.0 * bend * lam * lam * x * over_y * over_y
        return (first, second, (7.0 * x * second + 8.0 * first - twist) * over_energy)

    def quickest(self, revs: int) -> float:
        """Return the x at which this many revolutions, one or more, take the least time."""
        low, high, x = 0.0, 1.0, 0.2 / (float(revs) + 0.5)
        for _ in range(MAX_LAMBERT_STEPS):
            first, second, _third = self._slopes(x, self.time_at(x, revs), revs)
            if first < 0.0:
                low = x
            else:
                high = x
            trial = x - first / second if second > 0.0 else -1.0
            if abs(trial - x) < 1e-11:
                return trial
            x = trial if low < trial < high else 0.5 * (low + high)
        return x

    def most_revolutions(self) -> int:
        """Return the largest number of whole revolutions that fits in the flight time."""
        revs = int(self.time / math.pi)
        if revs == 0 or self.time_at(self.quickest(revs), revs) <= self.time:
            return revs
        return revs - 1

    def solve(self, revs: int, larger_a: bool) -> LambertSolution:
        """Find the arc with `revs` whole revolutions.

        With one or more there are two arcs, and `larger_a` picks that of larger semi-major axis.
        """
        if self.status != "ok":
            return _refused(self.status, 0)
        time = self.time
        if not 1e-30 < time < 1e30:
            return _refused("time_out_of_range", 0)
        if revs == 0:
            return self._iterate(self._direct_guess(), -1.0, _FASTEST_X, False, 0)
        turning = self.quickest(revs) if float(revs) * math.pi < time else 0.0
        if self.time_at(turning, revs) > time:
            return _refused("too_many_revolutions", 0)
        laps = float(revs) * math.pi
        ratio = math.pow(8.0 * time / laps if larger_a else (laps + math.pi) / (8.0 * time), 2 / 3)
        guess = (ratio - 1.0) / (ratio + 1.0)
        if larger_a:
            return self._iterate(guess, turning, 1.0, True, revs)
        return self._iterate(guess, -1.0, turning, False, revs)

    def _direct_guess(self) -> float:
        """Return a starting x for the arc with no whole revolution."""
        lam, time = self.lam, self.time
        fall = self.chord_ratio / (1.0 + lam) if lam > 0.0 else 1.0 - lam
        parabolic = 2.0 / 3.0 * fall * (1.0 + lam + lam * lam)
        if time < parabolic:
            quintic = fall * (1.0 + lam * (1.0 + lam * (1.0 + lam * (1.0 + lam))))
            return 1.0 + 2.5 * parabolic * (parabolic - time) / (time * quintic)
        # The time at x = 0, with acos(lam) approximated: this is only a start.
        rest = math.sqrt(fall if lam > 0.0 else 1.0 + lam) * (1.5676 - 0.1594 * abs(lam))
        least_energy = (rest if lam > 0.0 else math.pi - rest) + lam * math.sqrt(self.chord_ratio)
        power = (
            2 / 3 if time >= least_energy else math.log(2.0) / math.log(least_energy / parabolic)
        )
        return math.pow(least_energy / time, power) - 1.0

    def _iterate(
        self, x: float, low: float, high: float, rising: bool, revs: int
    ) -> LambertSolution:
        """Solve for x by Householder steps, inside a bracket on which the time is monotone.

        `rising` says whether the time grows with x there.
        """
        residual, iteration = math.inf, 0
        while iteration < MAX_LAMBERT_STEPS:
            if not low < x < high:
                x = min(0.5 * (low + high), 2.0 * low + 3.0)
                if not low < x < high:
                    break
            iteration += 1
            time = self.time_at(x, revs)
            error = time - self.time
            residual = abs(error) / self.time
            if residual <= _TIME_TOLERANCE:
                break
            if (error > 0.0) == rising:
                high = x
            else:
                low = x
            first, second, third = self._slopes(x, time, revs)
            below = first * (first * first - error * second) + third * error * error / 6.0
            step = error * (first * first - 0.5 * error * second) / below if below != 0.0 else 1e99
            if abs(step) <= 4e-16 * abs(x):
                break
            x -= step
        if not residual <= _WORST_RESIDUAL:
            return _refused("not_converged", iteration)
        return self._solution(x, iteration, residual)

    def _solution(self, x: float, iterations: int, residual: float) -> LambertSolution:
        """Turn the solved x into the velocities at both ends."""
        y, eta = self._y_and_eta(x)
        difference, total = self.lam * y - x, self.rho * (self.lam * y + x)
        across = self.sigma * self.chord_ratio / eta
        up1, up2 = self.up1, self.up2
        v1 = combine(up1, difference - total, cross(self.plane, up1), across)
        v2 = combine(up2, -difference - total, cross(self.plane, up2), across)
        v1, v2 = scale(v1, self.gamma / self.radius1), scale(v2, self.gamma / self.radius2)
        return LambertSolution("ok", iterations, residual, v1, v2)
