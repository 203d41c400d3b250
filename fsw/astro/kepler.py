"""Two-body motion on any conic, by the universal anomaly."""

import math
from typing import Final

from fsw.astro.vector import Vec, combine, dot, is_finite, norm

MAX_KEPLER_STEPS: Final = 100
# Past this many radians, rounding alone loses the position along the orbit.
_MOST_RADIANS: Final = 1e13
# Bounds the hyperbolic anomaly, so that its exponential cannot overflow.
_LARGEST_EXPONENT: Final = 200.0
_ZERO_RADIUS: Final = 1e-50  # m
# The iteration stops at this relative error, which is a few roundings.
_TOLERANCE: Final = 1e-15


class KeplerSolution:
    """The state (r, v) at the end of a two-body coast.

    Unless `ok`, the vectors are NaN and `status` names the cause. `residual` is the error left in
    the time equation, as a fraction of its terms.
    """

    def __init__(self, status: str, iterations: int, residual: float, r: Vec, v: Vec) -> None:
        self.status: Final = status
        self.ok: Final = status == "ok"
        self.iterations: Final = iterations
        self.residual: Final = residual
        self.r: Final = r
        self.v: Final = v

    def __repr__(self) -> str:
        return f"KeplerSolution(status={self.status!r}, r={self.r}, v={self.v})"


def _refused(status: str, iterations: int) -> KeplerSolution:
    nowhere = (math.nan, math.nan, math.nan)
    return KeplerSolution(status, iterations, math.inf, nowhere, nowhere)


def universal_functions(alpha: float, chi: float) -> Vec:
    """Return Battin's U1, U2 and U3 at the universal anomaly `chi`, for alpha = 1 / a."""
    z = alpha * chi * chi
    if abs(z) < 1.0:
        # The series of Stumpff's functions, where the closed forms would cancel.
        c2 = c3 = 1.0
        n = 18.0
        while n > 2.0:
            c2 = 1.0 - z * c2 / (n * (n - 1.0))
            c3 = 1.0 - z * c3 / (n * (n + 1.0))
            n -= 2.0
        u3 = chi * chi * chi * c3 / 6.0
        return (chi - alpha * u3, 0.5 * chi * chi * c2, u3)
    root = math.sqrt(abs(alpha))
    if z > 0.0:
        sine, cosine = math.sin(0.5 * root * chi), math.cos(0.5 * root * chi)
    else:
        growth = math.exp(0.5 * root * chi)
        sine, cosine = 0.5 * (growth - 1.0 / growth), 0.5 * (growth + 1.0 / growth)
    u1 = 2.0 * sine * cosine / root
    return (u1, 2.0 * sine * sine / abs(alpha), (chi - u1) / alpha)


def propagate_kepler(mu: float, r: Vec, v: Vec, dt: float) -> KeplerSolution:
    """Carry a state along its two-body orbit by `dt` seconds, which may be negative."""
    radius = norm(r)
    if radius < _ZERO_RADIUS:
        return _refused("zero_radius", 0)
    root_mu = math.sqrt(mu)
    alpha = 2.0 / radius - dot(v, v) / mu
    if alpha > 0.0:
        motion = root_mu * alpha * math.sqrt(alpha)
        if abs(dt) * motion > _MOST_RADIANS:
            return _refused("too_many_revolutions", 0)
        if abs(dt) * motion > math.pi:
            # Whole revolutions change nothing.
            dt -= math.floor(dt * motion / math.tau + 0.5) * math.tau / motion
    # Going backward is going forward with the velocity reversed.
    sense = -1.0 if dt < 0.0 else 1.0
    radial, time = sense * dot(r, v) / root_mu, sense * dt * root_mu
    # Bracket the anomaly between `low` and `high`, and make a first guess at it.
    low, high = 0.0, min(2.0 * math.pow(6.0 * time, 1.0 / 3.0) + 6.0 * abs(radial), 1e100)
    chi = min(time / radius, math.pow(6.0 * time, 1.0 / 3.0))
    if alpha > 0.0:
        high = math.tau / math.sqrt(alpha)
        chi = max(chi, time * alpha)
    elif alpha < 0.0:
        high = min(high, _LARGEST_EXPONENT / math.sqrt(-alpha))
        chi = min(chi, math.log(1.0 + 2.0 * time / radius * math.sqrt(-alpha)) / math.sqrt(-alpha))
    chi = min(chi, high)
    for iteration in range(1, MAX_KEPLER_STEPS + 1):
        u1, u2, u3 = universal_functions(alpha, chi)
        error = radius * u1 + radial * u2 + u3 - time
        distance = radius + radial * u1 + (1.0 - alpha * radius) * u2
        size = abs(radius * u1) + abs(radial * u2) + u3 + time
        if abs(error) <= _TOLERANCE * size or high - low <= _TOLERANCE * high:
            # Terms that dwarf the time they sum to have cancelled its digits away.
            if distance <= 1e-12 * radius or size > 1e7 * time or abs(error) > 1e-12 * size:
                return _refused("passes_through_the_centre", iteration)
            g, g_dot = sense * (radius * u1 + radial * u2) / root_mu, 1.0 - u2 / distance
            end_r = combine(r, 1.0 - u2 / radius, v, g)
            end_v = combine(r, -sense * root_mu * u1 / (distance * radius), v, g_dot)
            if not is_finite(end_r) or not is_finite(end_v):
                break
            return KeplerSolution("ok", iteration, abs(error) / max(size, 1e-300), end_r, end_v)
        if error < 0.0:
            low = chi
        else:
            high = chi
        # Laguerre's step, unless it leaves the bracket or would creep down an exponential.
        bend = radial * (1.0 - alpha * u2) + (1.0 - alpha * radius) * u1
        slope = distance + math.sqrt(abs(16.0 * distance * distance - 20.0 * error * bend))
        trial = chi - 5.0 * error / slope if slope > 0.0 else -1.0  # -1 is outside any bracket
        if trial == chi:
            low = high = chi
        chi = trial if low <= trial <= high and error < 10.0 * time else 0.5 * (low + high)
    return _refused("not_converged", MAX_KEPLER_STEPS)
