"""The default method: every structured seed, a local search from each, then the primer's advice."""

import math
from typing import Final

from fsw.astro.work import Work
from fsw.guidance.solvers.optimal.local import Budget, Local, descend
from fsw.guidance.solvers.optimal.problem import Kick, Problem
from fsw.guidance.solvers.optimal.quality import primer_peak, with_burn_at
from fsw.guidance.solvers.optimal.seeds import apsidal_seeds, spread_seeds

_ROUGH: Final = 2e-6
_FINE: Final = 1e-8
_ROUGH_STEPS: Final = 40
_FINE_STEPS: Final = 80
_POLISHED: Final = 3
_WORTH_A_BURN: Final = 1.0005
_VANISHED: Final = 1e-7  # of the plan's cost
_IN_PLANE: Final = 1e-11
_WELL_TILTED: Final = 0.01


class Findings:
    """The feasible plans so far, cheapest first. With none, `obstacles` names the limits."""

    def __init__(self, budget: Budget) -> None:
        self.budget: Final = budget
        self.plans: list[Local] = []
        self.obstacles: list[str] = []

    def add(self, plan: Local) -> None:
        if plan.feasible and all(
            abs(each.cost - plan.cost) > 1e-9 * plan.cost for each in self.plans
        ):
            self.plans = sorted([*self.plans, plan], key=lambda each: each.cost)

    def leaders(self, count: int) -> list[Local]:
        """The cheapest few that are not the same plan over again."""
        found: list[Local] = []
        for plan in self.plans:
            if len(found) < count and (not found or plan.cost > found[-1].cost * (1.0 + 1e-4)):
                found.append(plan)
        return found


def _pruned(problem: Problem, plan: Local) -> list[Kick]:
    kept = 1 if problem.rules.capture else 0
    rest = [kick for kick in plan.kicks[kept:] if kick.size > _VANISHED * plan.cost]
    return plan.kicks[:kept] + rest or plan.kicks[:1]


def _split_last(problem: Problem, kicks: list[Kick]) -> list[Kick]:
    """A last burn that is too large becomes two, in place of the smallest other if need be."""
    last, others = kicks[-1], kicks[:-1]
    if len(kicks) >= problem.rules.impulses:
        others.remove(min(others[1:], key=lambda kick: kick.size))
    times = (last.time - problem.rules.gap, last.time)
    return others + [Kick(time, 0.5 * last.size, last.pitch, last.yaw) for time in times]


def _with_spare(problem: Problem, kicks: list[Kick]) -> list[Kick]:
    """A small burn gives a short seed room: at the end, or else in its longest arc."""
    last = kicks[-1]
    if last.size > problem.rules.most_burn and len(kicks) > 1:
        return _split_last(problem, kicks)
    if len(kicks) >= problem.rules.impulses:
        return kicks
    if last.time < problem.duration - 2.0 * problem.rules.gap or len(kicks) == 1:
        return [*kicks, Kick(problem.duration, 1e-3 * last.size, last.pitch, 0.0)]
    at = max(range(1, len(kicks)), key=lambda index: kicks[index].time - kicks[index - 1].time)
    middle = 0.5 * (kicks[at - 1].time + kicks[at].time)
    return [*kicks[:at], Kick(middle, 1e-3 * last.size, math.pi, 0.0), *kicks[at:]]


def polish(problem: Problem, seed: list[Kick], found: Findings) -> Work[None]:
    """Converge, then move or add burns wherever the primer says that one pays."""
    budget = found.budget
    plan = yield from descend(problem, seed, _FINE_STEPS, _FINE, budget)
    for _ in range(problem.rules.impulses):
        kicks = _pruned(problem, plan)
        if plan.feasible and len(kicks) < len(plan.kicks):
            shorter = yield from descend(problem, kicks, 4, _FINE, budget)
            plan = shorter if shorter.feasible else plan
        found.add(plan)
        if not plan.feasible or len(kicks) >= problem.rules.impulses or budget.is_spent():
            return
        lean = Local(kicks, True, plan.multipliers)
        peak = yield from primer_peak(problem, lean, True, budget)
        if peak.size < _WORTH_A_BURN:
            return
        trial = yield from descend(problem, with_burn_at(lean, peak), _FINE_STEPS, _FINE, budget)
        if not trial.feasible or trial.cost > plan.cost * (1.0 - 1e-6):
            return
        plan = trial


def _explore(problem: Problem, seeds: list[list[Kick]], found: Findings) -> Work[None]:
    spread = yield from spread_seeds(problem, found.budget)
    found.obstacles = spread.least_broken.broken
    rough, starts = Findings(found.budget), spread.starts()
    for closed in starts:
        found.add(Local(closed.kicks, not closed.broken, []))
    for seed in seeds + [
        _with_spare(problem, each.kicks) if each.broken else each.kicks for each in starts
    ]:
        if not found.budget.is_spent():
            plan = yield from descend(problem, seed, _ROUGH_STEPS, _ROUGH, found.budget)
            rough.add(plan)
            found.add(plan)
    for plan in rough.leaders(_POLISHED):
        if not found.budget.is_spent():
            yield from polish(problem, plan.kicks, found)


def lifted(problem: Problem, plan: Local) -> list[list[Kick]]:
    """Burns half an orbit apart cannot steer across the plane; a spare between them can."""
    kicks = _pruned(problem, plan)
    if len(kicks) >= problem.rules.impulses or len(kicks) < 2:
        return [kicks]
    time, size = 0.5 * (kicks[-2].time + kicks[-1].time), problem.tilt() * problem.speed
    return [[*kicks[:-1], Kick(time, size, 0.0, yaw), kicks[-1]] for yaw in (1.5, -1.5)]


def search(problem: Problem, found: Findings) -> Work[None]:
    """The problem must be two-body. It is solved in the start's plane first."""
    flat, tilt = problem.flattened(), problem.tilt()
    in_plane = found if tilt < _IN_PLANE else Findings(found.budget)
    apsidal = (yield from apsidal_seeds(flat)) if problem.stop else []
    yield from _explore(flat, [_with_spare(flat, seed) for seed in apsidal], in_plane)
    if tilt < _IN_PLANE:
        return
    found.obstacles = in_plane.obstacles
    raised = [seed for plan in in_plane.leaders(2) for seed in lifted(problem, plan)]
    for seed in raised if tilt < _WELL_TILTED else []:
        if not found.budget.is_spent():
            yield from polish(problem, seed, found)
    if not found.plans and not found.budget.is_spent():
        yield from _explore(problem, raised + apsidal, found)
