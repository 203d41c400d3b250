"""The compiled halves of the public Lambert calls, where checking arguments is half the cost."""

from typing import Any, Final

from fsw.arguments import choice, count, number, positive, vector
from fsw.astro.lambert import Lambert, LambertSolution
from fsw.astro.vector import Vec, norm

_BRANCHES: Final = ["smaller_a", "larger_a"]


def _is_larger(branch: Any) -> bool:
    return choice("branch", branch, _BRANCHES) == "larger_a"


def _normal(normal: Any) -> Vec:
    if normal is None:
        return (0.0, 0.0, 1.0)
    given = vector("normal", normal)
    if norm(given) == 0.0:
        raise ValueError("normal must not be zero")
    return given


def solve_one(
    mu: Any, r1: Any, r2: Any, tof: Any, revs: Any, branch: Any, normal: Any
) -> LambertSolution:
    start, end, time = vector("r1", r1), vector("r2", r2), number("tof", tof)
    problem = Lambert(positive("mu", mu), start, end, time, _normal(normal), normal is not None)
    return problem.solve(count("revs", revs), _is_larger(branch))


def solve_many(
    mu: Any, rows: list[float], revs: Any, branch: Any, normal: Any
) -> tuple[list[float], list[str], list[int]]:
    """`rows` has r1, r2 and tof for each problem in turn; the answer has v1 and v2."""
    field, laps, larger, axis = (
        positive("mu", mu),
        count("revs", revs),
        _is_larger(branch),
        _normal(normal),
    )
    velocities: list[float] = []
    statuses: list[str] = []
    iterations: list[int] = []
    for at in range(0, len(rows), 7):
        r1, r2 = (rows[at], rows[at + 1], rows[at + 2]), (rows[at + 3], rows[at + 4], rows[at + 5])
        arc = Lambert(field, r1, r2, rows[at + 6], axis, normal is not None).solve(laps, larger)
        for x, y, z in (arc.v1, arc.v2):
            velocities.append(x)
            velocities.append(y)
            velocities.append(z)
        statuses.append(arc.status)
        iterations.append(arc.iterations)
    return velocities, statuses, iterations
