"""The optimal burn-then-coast through a point, on a straight-line pass with mass depletion.

It minimises time_weight * flight time + thrust * burn time. docs/methods.md explains why the
optimum lies in the first window of reachable flight times, and is the one root there.
"""

import math
from typing import Final

from fsw.astro.roots import Bracket
from fsw.astro.vector import Vec, add_scaled, dot, norm, scale, unit
from fsw.model.vehicle import Vehicle

_MAX_NEWTON_STEPS: Final = 60
_MAX_DOUBLINGS: Final = 60
_ON_COURSE: Final = 1e-9  # m: a smaller miss counts as none
# With time worth nothing, a chaser that must turn back would never arrive.
_LEAST_TIME_WEIGHT: Final = 1e-9
# A burn stops short of using the whole mass, where the rocket equation has no value.
_MOST_USED: Final = 0.999999
# Under this share of the mass burnt, series replace logarithms that would cancel.
_SERIES_REACH: Final = 1e-3
# A solution may miss by this many metres, plus this share of the distance to be made up.
_MISS_TOLERANCE: Final = 1e-7
_MISS_TOLERANCE_SHARE: Final = 1e-10


class FlybySolution:
    """A burn that starts now, and the coast after it, that pass through the aim point.

    status: "ok", "passed", "unreachable" or "not_converged".
    residual: the miss that remains, in m; for an unreachable point, the shortfall.
    burn_time, flight_time: seconds from now to cut-off, and to the pass.
    direction: the unit vector to thrust along.
    """

    def __init__(
        self,
        status: str,
        iterations: int,
        residual: float,
        burn_time: float,
        flight_time: float,
        direction: Vec,
    ) -> None:
        self.status: Final = status
        self.ok: Final = status == "ok"
        self.iterations: Final = iterations
        self.residual: Final = residual
        self.burn_time: Final = burn_time
        self.flight_time: Final = flight_time
        self.direction: Final = direction

    def __repr__(self) -> str:
        return (
            f"FlybySolution(status={self.status!r}, burn_time={self.burn_time}, "
            f"flight_time={self.flight_time}, direction={self.direction})"
        )


class _Pass:
    """The chaser's straight line past the aim point, and what a burn can do to it.

    Unaided, the chaser comes closest after `closest` seconds, with the point `miss` metres off
    along `to_aim`. In the methods, `burn` is a burn time and `flight` a flight time, in seconds.
    `delay` is a flight time counted from closest approach, which keeps its precision.
    """

    def __init__(self, r: Vec, v: Vec, vehicle: Vehicle, mass: float, time_weight: float) -> None:
        self.v: Final = v
        self.speed: Final = norm(v)
        self.closest: Final = -dot(r, v) / dot(v, v) if dot(v, v) > 0.0 else 0.0
        self.to_aim: Final = scale(add_scaled(r, v, self.closest), -1.0)
        self.miss: Final = norm(self.to_aim)
        self.mass: Final = mass
        self.exhaust_speed: Final = vehicle.exhaust_speed
        self.depletion: Final = vehicle.mass_flow / mass
        self.endurance: Final = min(vehicle.endurance(mass), _MOST_USED / self.depletion)
        self.time_weight: Final = max(time_weight, _LEAST_TIME_WEIGHT)

    def gained(self, burn: float) -> float:
        """Return the delta-v of a burn, by the rocket equation."""
        used = self.depletion * burn
        if used < _SERIES_REACH:
            series = 1.0 + used * (1 / 2 + used * (1 / 3 + used * (1 / 4 + used / 5)))
            return self.exhaust_speed * used * series
        return -self.exhaust_speed * math.log(1.0 - used)

    def acceleration(self, burn: float) -> float:
        return self.exhaust_speed * self.depletion / (1.0 - self.depletion * burn)

    def reach(self, burn: float, flight: float) -> float:
        """Return how far a burn has moved the chaser off its line by the flight time."""
        used = self.depletion * burn
        if used < _SERIES_REACH:
            shape = used * (1 / 2 + used * (1 / 6 + used * (1 / 12 + used / 20)))
        else:
            shape = 1.0 + (1.0 - used) * math.log(1.0 - used) / used
        return self.exhaust_speed * burn * shape + self.gained(burn) * (flight - burn)

    def needed(self, delay: float) -> float:
        """Return how far from the aim point the chaser would be without a burn."""
        along = self.speed * delay
        return math.sqrt(self.miss * self.miss + along * along)

    def longest_burn(self, delay: float) -> float:
        return min(max(self.closest + delay, 0.0), self.endurance)

    def surplus(self, delay: float) -> float:
        """Return the longest burn's reach less the need: not negative if the point is in reach."""
        return self.reach(self.longest_burn(delay), self.closest + delay) - self.needed(delay)

    def burn_time(self, delay: float) -> float:
        """Find the burn that just reaches. Each step solves a parabola, as reach nearly is one."""
        flight, needed = self.closest + delay, self.needed(delay)
        burn, longest = 0.0, self.longest_burn(delay)
        for _ in range(_MAX_NEWTON_STEPS):
            lacking = (needed - self.reach(burn, flight)) / self.acceleration(burn)
            coast = flight - burn
            slope = coast + math.sqrt(max(coast * coast - 2.0 * lacking, 0.0))
            if slope <= 0.0 or abs(lacking) * self.acceleration(burn) <= 1e-13 * needed:
                break
            improved = min(max(burn + 2.0 * lacking / slope, 0.0), longest)
            if improved == burn:
                break
            burn = improved
        return burn

    def cost_slope(self, delay: float) -> float:
        """Return a number with the sign of d(cost)/d(flight time), for burns that just reach."""
        burn = self.burn_time(delay)
        coast = self.closest + delay - burn
        receding = self.speed * self.speed * delay / max(self.needed(delay), _ON_COURSE)
        final_mass = self.mass * (1.0 - self.depletion * burn)
        return self.time_weight * coast / final_mass + receding - self.gained(burn)

    def first_peak(self) -> float:
        """Find the delay at which the surplus first peaks while fuel lasts, or -1 if it does not.

        The surplus's slope is convex there, so Newton's method from zero cannot overshoot.
        """
        delay, miss = 0.0, max(self.miss, _ON_COURSE)
        for _ in range(_MAX_NEWTON_STEPS):
            burn = self.closest + delay
            if burn >= self.endurance:
                return -1.0
            needed = max(self.needed(delay), miss)
            slope = self.gained(burn) - self.speed * self.speed * delay / needed
            turning = self.speed * miss / needed
            curvature = self.acceleration(burn) - turning * turning / needed
            if curvature >= 0.0:
                return -1.0
            if slope <= 1e-12 * self.speed:
                break
            delay -= slope / curvature
        return delay

    def latest_useful_delay(self) -> float:
        """Find a delay past the optimum, in the first reachable window if there is a window."""
        peak = self.first_peak()
        if peak >= 0.0 and self.surplus(peak) >= 0.0:
            return peak
        ratio = self.gained(self.endurance) / self.speed if self.speed > 0.0 else 1.0
        if ratio < 1.0:
            return self.miss / self.speed * ratio / math.sqrt(1.0 - ratio * ratio)
        delay = max(self.closest, 1.0)
        for _ in range(_MAX_DOUBLINGS):
            if self.surplus(delay) >= 0.0 and self.cost_slope(delay) >= 0.0:
                break
            delay *= 2.0
        return delay


def best_effort(r: Vec, v: Vec, vehicle: Vehicle, mass: float) -> FlybySolution:
    """Return a full burn toward a point that is out of reach before closest approach."""
    line = _Pass(r, v, vehicle, mass, 0.0)
    shortfall, burn = max(0.0, -line.surplus(0.0)), line.longest_burn(0.0)
    return FlybySolution("unreachable", 0, shortfall, burn, line.closest, unit(line.to_aim))


def solve_flyby(r: Vec, v: Vec, vehicle: Vehicle, mass: float, time_weight: float) -> FlybySolution:
    """Find the optimal burn, from the chaser's state (r, v) relative to the aim point.

    `time_weight` is the price of a second of flight, in N.
    """
    line = _Pass(r, v, vehicle, mass, time_weight)
    if line.speed > 0.0 and line.closest <= 0.0:
        return FlybySolution("passed", 0, norm(r), 0.0, 0.0, (0.0, 0.0, 0.0))
    if line.miss <= _ON_COURSE:
        hurrying_pays = line.time_weight * line.closest > mass * line.speed
        if not hurrying_pays or line.endurance == 0.0:
            return FlybySolution("ok", 0, line.miss, 0.0, line.closest, unit(v))
    late = line.latest_useful_delay()
    if not line.surplus(late) >= 0.0:
        return best_effort(r, v, vehicle, mass)

    tolerance = 1e-13 * min(line.closest + late, max(line.miss, 1e-6) / max(line.speed, 1e-6))
    # First the earliest arrival that is in reach, then the optimum between that and `late`.
    edge = Bracket(-line.closest, line.surplus(-line.closest), late, line.surplus(late), tolerance)
    while edge.open():
        edge.narrow(line.surplus(edge.trial))
    delay, iterations = edge.positive_end(), edge.steps
    early_slope, late_slope = line.cost_slope(delay), line.cost_slope(late)
    if early_slope < 0.0:  # otherwise the fuel limit binds, at the earliest arrival
        optimum = Bracket(delay, early_slope, late, max(late_slope, 0.0), tolerance)
        while optimum.open():
            optimum.narrow(line.cost_slope(optimum.trial))
        delay, iterations = optimum.root(), iterations + optimum.steps

    burn, flight = line.burn_time(delay), line.closest + delay
    residual = abs(line.reach(burn, flight) - line.needed(delay))
    allowed = _MISS_TOLERANCE + _MISS_TOLERANCE_SHARE * line.needed(delay)
    status = "ok" if residual <= allowed else "not_converged"
    direction = unit(add_scaled(line.to_aim, v, -delay))
    return FlybySolution(status, iterations, residual, burn, flight, direction)
