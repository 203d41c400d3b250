"""Goes through the valleys in the window, and takes the first that the motor can reach."""

import math
from typing import Final

from fsw.astro.propagation import periapsis
from fsw.astro.vector import Vec, cross, norm, unit
from fsw.astro.work import Work
from fsw.guidance.solvers.fixed_impulse.golden import golden_section
from fsw.guidance.solvers.fixed_impulse.line_sphere import Descent, descend
from fsw.guidance.solvers.fixed_impulse.problem import Problem, Trial
from fsw.guidance.solvers.fixed_impulse.seeds import Search, Seed, initial_plane_crossing

MAX_WINDOW_ORBITS: Final = 50.0
MAX_SEEDS: Final = 400
# With the planes closer than this many motors' worth of speed, crossings are a poor guide.
_NEAR_COPLANAR: Final = 3.0
_REMOTE: Final = 2.0
_REMOTE_TRIALS: Final = 4


class FixedImpulseSolution:
    """Times count from ignition. `min_dv` is the least impulse of the valley that was taken,
    or with no solution, of the whole window. `iterations` are those spent looking for a root.
    """

    def __init__(self) -> None:
        self.status = "no_encounter"
        self.ok = False
        self.iterations = 0
        self.residual = math.inf
        self.time = math.nan
        self.direction: Vec = (math.nan, math.nan, math.nan)
        self.min_dv = math.inf
        self.min_dv_time = math.nan
        self.margin = -math.inf
        self.crossing_time = math.nan

    def __repr__(self) -> str:
        return (
            f"FixedImpulseSolution(status={self.status!r}, time={self.time}, "
            f"direction={self.direction}, min_dv={self.min_dv}, min_dv_time={self.min_dv_time})"
        )


class _Solver:
    def __init__(self, problem: Problem, long_root: bool, golden: bool) -> None:
        self.problem: Final = problem
        self.side: Final = 1.0 if long_root else -1.0
        self.golden: Final = golden
        self.solution: Final = FixedImpulseSolution()
        self.least: Trial | None = None

    def try_seed(self, seed: Seed) -> Work[None]:
        problem, solution = self.problem, self.solution
        found = yield from descend(problem, seed.state, seed.dv, 0.0 if self.golden else self.side)
        bottom = found
        if self.golden and found.converged and norm(found.trial.dv) <= problem.delta_v:
            found = yield from golden_section(problem, bottom.trial, self.side)
            solution.iterations += found.iterations
        elif not self.golden:
            solution.iterations += found.iterations
        if not found.on_root:
            self._note_failure(bottom)
            return
        if not (yield from problem.clears_floor(found.trial)):
            solution.status = "below_floor"
            return
        if not self.golden:
            bottom = yield from descend(problem, found.trial.state, found.trial.dv, 0.0)
        lower = norm(bottom.trial.miss) < 1.0 and norm(bottom.trial.dv) < problem.delta_v
        self.least = bottom.trial if lower else found.trial
        solution.status, solution.ok, solution.residual = "ok", True, norm(found.trial.miss)
        solution.time = found.trial.state.time - problem.start.time
        solution.direction = unit(found.trial.dv)

    def _note_failure(self, bottom: Descent) -> None:
        least, needed, solution = self.least, norm(bottom.trial.dv), self.solution
        if not bottom.converged:
            return
        if least is None or needed < norm(least.dv):
            self.least = bottom.trial
        if needed <= self.problem.delta_v and solution.status != "below_floor":
            solution.status = "root_outside_window"
        elif solution.status == "no_encounter":
            solution.status = "insufficient_impulse"


def _input_status(problem: Problem) -> str:
    body, start = problem.body, problem.start
    if min(norm(start.r), norm(start.target_r)) < body.radius or norm(start.r) < problem.floor:
        return "below_floor"
    if periapsis(body.mu, start.target_r, start.target_v) < 0.5 * body.radius:
        return "target_orbit_inside_body"
    if periapsis(body.mu, start.r, start.v) < 1e-6 * body.radius:
        return "chaser_has_no_orbit_plane"
    if problem.latest <= problem.earliest:
        return "window_too_short"
    radius = min(norm(start.r), norm(start.target_r))
    orbit = math.tau * radius * math.sqrt(radius / body.mu)
    return "window_too_long" if problem.latest - start.time > MAX_WINDOW_ORBITS * orbit else ""


def solve_fixed_impulse(
    problem: Problem, long_root: bool, golden: bool
) -> Work[FixedImpulseSolution]:
    solver, start = _Solver(problem, long_root, golden), problem.start
    solution = solver.solution
    if _input_status(problem):
        solution.status = _input_status(problem)
        return solution
    tilt = norm(cross(unit(cross(start.r, start.v)), unit(cross(start.target_r, start.target_v))))
    near_coplanar = tilt * norm(start.v) < _NEAR_COPLANAR * problem.delta_v
    remote: list[Seed] = []
    for scan in [True] if near_coplanar else [False, True]:
        search = Search(problem, scan, long_root)
        for _ in range(MAX_SEEDS):
            seed = None if solution.ok else (yield from search.next_seed())
            if seed is None:
                break
            if seed.needed < _REMOTE * problem.delta_v + 100.0:
                yield from solver.try_seed(seed)
            else:
                remote.append(seed)
    # Valleys far beyond the motor matter only for saying how much is needed.
    for seed in sorted(remote, key=lambda each: each.needed)[:_REMOTE_TRIALS]:
        if not solution.ok:
            yield from solver.try_seed(seed)
    least = solver.least
    if least is not None:
        solution.min_dv, solution.min_dv_time = norm(least.dv), least.state.time - start.time
        if solution.ok:
            solution.min_dv = min(solution.min_dv, problem.delta_v)
        solution.margin = problem.delta_v - solution.min_dv
        crossing = yield from initial_plane_crossing(problem, least.state)
        solution.crossing_time = crossing - start.time
    return solution
