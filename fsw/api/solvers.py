"""The public solvers. This file stays interpreted, so that `help()` finds its docstrings."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from fsw import arguments
from fsw.api.lambert_call import solve_one as _solve_lambert
from fsw.astro import kepler, lambert
from fsw.astro.bodies import BODIES, Body
from fsw.astro.vector import sub
from fsw.astro.work import finish
from fsw.guidance.solvers import flyby
from fsw.guidance.solvers.fixed_impulse import solver as fixed_impulse
from fsw.guidance.solvers.fixed_impulse.problem import Problem
from fsw.guidance.solvers.multirev import Transfer, TransferProblem
from fsw.guidance.steps.transfer import MAX_TRANSFERS
from fsw.model.state import State
from fsw.model.vehicle import Vehicle

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from fsw.api.lambert_batch import LambertBatch

Vector = Iterable[float]


def propagate_kepler(mu: float, r: Vector, v: Vector, dt: float) -> kepler.KeplerSolution:
    """The two-body state dt seconds later, or earlier, on any conic. Units are SI.

    The result has r, v, ok, status, iterations and residual. status is "ok", "zero_radius",
    "passes_through_the_centre", "too_many_revolutions" or "not_converged".
    """
    mu, dt = arguments.positive("mu", mu), arguments.number("dt", dt)
    return kepler.propagate_kepler(mu, arguments.vector("r", r), arguments.vector("v", v), dt)


def solve_lambert(
    mu: float,
    r1: Vector,
    r2: Vector,
    tof: float,
    *,
    revs: int = 0,
    branch: str = "smaller_a",
    normal: Vector | None = None,
) -> lambert.LambertSolution:
    """The two-body arc from r1 to r2 in tof seconds, with revs whole revolutions.

    It moves counter-clockwise about normal, which also fixes the plane at 180 degrees; with
    None it is prograde about +z. With revs > 0, branch is "smaller_a" or "larger_a".

    The result has v1, v2, ok, status, iterations and residual. status is "ok", "collinear",
    "ambiguous_direction" (a polar plane), "too_many_revolutions", "time_not_positive",
    "time_out_of_range", "zero_radius" or "not_converged". The arc may pass through the body.
    """
    return _solve_lambert(mu, r1, r2, tof, revs, branch, normal)


def solve_lambert_batch(
    mu: float,
    r1: ArrayLike,
    r2: ArrayLike,
    tof: ArrayLike,
    *,
    revs: int = 0,
    branch: str = "smaller_a",
    normal: Vector | None = None,
) -> LambertBatch:
    """`solve_lambert` for many problems at once, with the same statuses and answers.

    r1 and r2 have shape (..., 3) and broadcast with tof. The result has the arrays v1, v2, ok,
    status and iterations. A problem that is refused has NaN velocities and spoils no other.
    It needs numpy, which nothing else in `fsw` does.
    """
    try:
        from fsw.api.lambert_batch import solve_batch
    except ModuleNotFoundError as error:
        if error.name != "numpy":
            raise
        raise ModuleNotFoundError(
            "solve_lambert_batch needs numpy: `pip install numpy`, or use solve_lambert",
            name="numpy",
        ) from None

    return solve_batch(mu, r1, r2, tof, revs, branch, normal)


def _transfer_problem(
    mu: float, r1: Vector, v0: Vector, r2: Vector, tof: float, min_radius: float
) -> TransferProblem:
    return TransferProblem(
        arguments.positive("mu", mu),
        arguments.vector("r1", r1),
        arguments.vector("v0", v0),
        arguments.vector("r2", r2),
        arguments.number("tof", tof),
        arguments.not_negative("min_radius", min_radius),
    )


def cheapest_transfer(
    mu: float, r1: Vector, v0: Vector, r2: Vector, tof: float, *, min_radius: float = 0.0
) -> Transfer:
    """The Lambert transfer with the smallest departure burn, found in at most four solves.

    It keeps the sense of v0, the velocity before the burn, and a periapsis of min_radius or more.
    The result has dv, v1, v2, revs, branch, solves, ok, status, iterations and residual.
    status is one of `solve_lambert`'s, or "below_floor".
    """
    return _transfer_problem(mu, r1, v0, r2, tof, min_radius).cheapest()


def all_transfers(
    mu: float, r1: Vector, v0: Vector, r2: Vector, tof: float, *, min_radius: float = 0.0
) -> list[Transfer]:
    """All 2N + 1 transfers that `cheapest_transfer` chooses from, by revolutions and then size.

    Those under min_radius are listed with the status "below_floor". A geometry that has no
    transfer gives one result, whose status says why. N may be at most 10,000.
    """
    problem = _transfer_problem(mu, r1, v0, r2, tof, min_radius)
    if problem.lambert.time > 1e12 or problem.count() > MAX_TRANSFERS:
        raise ValueError(f"tof allows more than {MAX_TRANSFERS // 2} revolutions")
    return [problem.transfer(index) for index in range(problem.count())]


def solve_fixed_impulse(
    chaser_r: Vector,
    chaser_v: Vector,
    target_r: Vector,
    target_v: Vector,
    dv: float,
    *,
    window: float,
    offset: Vector = (0, 0, 0),
    root: str = "short",
    method: str = "line_sphere",
    burn_time: float = 0.0,
    min_altitude: float = 0.0,
    body: str = "earth",
    j2: bool = True,
) -> fixed_impulse.FixedImpulseSolution:
    """The direction in which an impulse of size dv, fired now, meets the target.

    States are inertial and SI. offset is the aim point in the target's VVLH axes at the pass.
    It takes the earliest valley within window seconds (50 orbits at most) that dv can reach above
    min_altitude, and there the "short" or the "long" root. method is "line_sphere" or "golden".
    With burn_time, dv is delivered at a constant acceleration over that time.

    The result has time, direction, min_dv, min_dv_time, margin, crossing_time (NaN if coplanar),
    ok, status, iterations and residual (m). When status is "insufficient_impulse", min_dv and
    min_dv_time say how much is needed and when.
    """
    field = BODIES[arguments.choice("body", body, list(BODIES))]
    start = State(
        0.0,
        arguments.vector("target_r", target_r),
        arguments.vector("target_v", target_v),
        arguments.vector("chaser_r", chaser_r),
        arguments.vector("chaser_v", chaser_v),
        1.0,
    )
    problem = Problem(
        field if j2 else Body(field.mu, field.radius, 0.0),
        start,
        arguments.positive("dv", dv),
        arguments.not_negative("burn_time", burn_time),
        arguments.positive("window", window),
        arguments.vector("offset", offset),
        field.radius + arguments.not_negative("min_altitude", min_altitude),
    )
    long_root = arguments.choice("root", root, ["short", "long"]) == "long"
    golden = arguments.choice("method", method, ["line_sphere", "golden"]) == "golden"
    return finish(fixed_impulse.solve_fixed_impulse(problem, long_root, golden))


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
