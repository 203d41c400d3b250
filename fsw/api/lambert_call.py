"""The compiled half of the public Lambert call, where checking arguments is half the cost."""

from typing import Any, Final

from fsw.arguments import choice, count, number, positive, vector
from fsw.astro.lambert import Lambert, LambertSolution
from fsw.astro.vector import Vec, norm

_BRANCHES: Final = ["smaller_a", "larger_a"]


def is_larger(branch: Any) -> bool:
    """Check a branch's name, and say whether it is that of the larger semi-major axis."""
    return choice("branch", branch, _BRANCHES) == "larger_a"


def checked_normal(normal: Any) -> Vec:
    """Check the caller's orbit normal, which by default is the z axis."""
    if normal is None:
        return (0.0, 0.0, 1.0)
    given = vector("normal", normal)
    if norm(given) == 0.0:
        raise ValueError("normal must not be zero")
    return given


def solve_one(
    mu: Any, r1: Any, r2: Any, tof: Any, revs: Any, branch: Any, normal: Any
) -> LambertSolution:
    """Check the arguments of one Lambert problem, and solve it."""
    start, end, time = vector("r1", r1), vector("r2", r2), number("tof", tof)
    axis = checked_normal(normal)
    problem = Lambert(positive("mu", mu), start, end, time, axis, normal is not None)
    return problem.solve(count("revs", revs), is_larger(branch))
