"""The public solvers. This file stays interpreted, so that `help()` finds its docstrings."""

from collections.abc import Iterable

from fsw import arguments
from fsw.astro.vector import sub
from fsw.guidance import flyby
from fsw.guidance.vehicle import Vehicle

Vector = Iterable[float]


def solve_flyby(
    r: Vector,
    v: Vector,
    aim: Vector,
    *,
    mass: float,
    fuel: float,
    thrust: float,
    isp: float,
    time_weight: float = 1.0,
) -> flyby.FlybySolution:
    """The best single burn, started now, that takes a straight-line pass through a point.

    r, v and aim are the chaser's position and velocity and the aim point, relative to the
    target in inertial axes (m, m/s). mass includes fuel (kg); thrust is in N and isp in s.
    The cost is time_weight (N) * flight_time + thrust * burn_time.

    The result has burn_time, flight_time, direction, ok, status, iterations and residual.
    status is "ok", "passed", "unreachable" or "not_converged". For an unreachable point it
    gives the full burn toward it, and residual is the shortfall in metres.
    """
    mass, fuel = arguments.positive("mass", mass), arguments.not_negative("fuel", fuel)
    if fuel >= mass:
        raise ValueError(f"fuel ({fuel}) must be less than mass ({mass}), which includes it")
    thrust, isp = arguments.positive("thrust", thrust), arguments.positive("isp", isp)
    return flyby.solve_flyby(
        sub(arguments.vector("r", r), arguments.vector("aim", aim)),
        arguments.vector("v", v),
        Vehicle(mass - fuel, thrust, isp, 0.0),
        mass,
        arguments.not_negative("time_weight", time_weight),
    )
