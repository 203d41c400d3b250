"""The default method: every structured seed, a local search from each, then the primer's advice."""

import math
from typing import Final

from fsw.astro.work import Work
from fsw.guidance.solvers.optimal.local import Budget, Local, descend
from fsw.guidance.solvers.optimal.problem import Kick, Problem
from fsw.guidance.solvers.optimal.quality import primer_peak, with_burn_at
from fsw.guidance.solvers.optimal.seeds import apsidal_seeds, spread_seeds

# The precision and the most steps of a local search: rough from every seed, fine from the best.
_ROUGH: Final = 2e-6
_FINE: Final = 1e-8
_ROUGH_STEPS: Final = 40
_FINE_STEPS: Final = 80
_PRUNED_STEPS: Final = 4  # after dropping vanished burns, which hardly moves the plan
_POLISHED: Final = 3  # how many rough plans get a fine search
_LIFTED: Final = 2  # how many plans in the plane are lifted out of it
# A burn is added where the primer vector exceeds this.
_WORTH_A_BURN: Final = 1.0005
# As shares of a plan's cost: a burn that is dropped, the least saving that keeps an added burn,
# and the differences under which two plans are the same, or alike.
_VANISHED: Final = 1e-7
_LEAST_SAVING: Final = 1e-6
_SAME_COST: Final = 1e-9
_LIKE_COST: Final = 1e-4
_SPARE_SIZE: Final = 1e-3  # of the last burn
_SPARE_YAW: Final = 1.5  # radians: almost straight across the plane
# Tilts, in radians, under which the plan in the plane is the answer, or a good start for it.
_IN_PLANE: Final = 1e-11
_WELL_TILTED: Final = 0.01


class Findings:
    """What a search has found so far.

    `plans` holds the feasible plans, cheapest first. If there are none, `obstacles` names the
    limits that stood in the way.
    """

    def __init__(self, budget: Budget) -> None:
        self.budget: Final = budget
        self.plans: list[Local] = []
        self.obstacles: list[str] = []

    def add(self, plan: Local) -> None:
        """Keep a plan if it is feasible, and none of the same cost is known."""
        if plan.feasible and all(
            abs(each.cost - plan.cost) > _SAME_COST * plan.cost for each in self.plans
        ):
            self.plans = sorted([*self.plans, plan], key=lambda each: each.cost)

    def leaders(self, count: int) -> list[Local]:
        """Return the cheapest few plans that are not the same plan over again."""
        found: list[Local] = []
        for plan in self.plans:
            is_new = not found or plan.cost > found[-1].cost * (1.0 + _LIKE_COST)
            if len(found) < count and is_new:
                found.append(plan)
        return found


def _pruned(problem: Problem, plan: Local) -> list[Kick]:
    """Return the plan's burns without those that have vanished. A capture is always kept."""
    kept = 1 if problem.rules.capture else 0
    rest = [kick for kick in plan.kicks[kept:] if kick.size > _VANISHED * plan.cost]
    return (plan.kicks[:kept] + rest) or plan.kicks[:1]


def _split_last(problem: Problem, kicks: list[Kick]) -> list[Kick]:
    """Split the last burn into two halves, dropping the smallest other if there is no room."""
    last, others = kicks[-1], kicks[:-1]
    if len(kicks) >= problem.rules.impulses:
        others.remove(min(others[1:], key=lambda kick: kick.size))
    times = (last.time - problem.rules.gap, last.time)
    return others + [Kick(time, 0.5 * last.size, last.pitch, last.yaw) for time in times]


def _with_spare(problem: Problem, kicks: list[Kick]) -> list[Kick]:
    """Give a seed one more burn, so that the local search has room to meet the limits.

    A last burn that is too large is split. Otherwise, if the rules allow another, a small one is
    added at the end, or else in the middle of the longest arc.
    """
    last = kicks[-1]
    if last.size > problem.rules.most_burn and len(kicks) > 1:
        return _split_last(problem, kicks)
    if len(kicks) >= problem.rules.impulses:
        return kicks
    if last.time < problem.duration - 2.0 * problem.rules.gap or len(kicks) == 1:
        return [*kicks, Kick(problem.duration, _SPARE_SIZE * last.size, last.pitch, 0.0)]
    at = max(range(1, len(kicks)), key=lambda index: kicks[index].time - kicks[index - 1].time)
    middle = 0.5 * (kicks[at - 1].time + kicks[at].time)
    return [*kicks[:at], Kick(middle, _SPARE_SIZE * last.size, math.pi, 0.0), *kicks[at:]]


def polish(problem: Problem, seed: list[Kick], found: Findings) -> Work[None]:
    """Converge from a seed, then add burns wherever the primer vector says that one pays.

    Each feasible plan on the way is added to `found`.
    """
    budget = found.budget
    plan = yield from descend(problem, seed, _FINE_STEPS, _FINE, budget)
    for _ in range(problem.rules.impulses):
        kicks = _pruned(problem, plan)
        if plan.feasible and len(kicks) < len(plan.kicks):
            shorter = yield from descend(problem, kicks, _PRUNED_STEPS, _FINE, budget)
            plan = shorter if shorter.feasible else plan
        found.add(plan)
        if not plan.feasible or len(kicks) >= problem.rules.impulses or budget.is_spent():
            return
        lean = Local(kicks, True, plan.multipliers)
        peak = yield from primer_peak(problem, lean, True, budget)
        if peak.size < _WORTH_A_BURN:
            return
        trial = yield from descend(problem, with_burn_at(lean, peak), _FINE_STEPS, _FINE, budget)
        if not trial.feasible or trial.cost > plan.cost * (1.0 - _LEAST_SAVING):
            return
        plan = trial


def _explore(problem: Problem, seeds: list[list[Kick]], found: Findings) -> Work[None]:
    """Search roughly from `seeds` and from a spread of Lambert plans, then polish the best."""
    spread = yield from spread_seeds(problem, found.budget)
    found.obstacles = spread.least_broken.broken
    rough, starts = Findings(found.budget), spread.starts()
    for closed in starts:
        found.add(Local(closed.kicks, not closed.broken, []))
    more = [_with_spare(problem, each.kicks) if each.broken else each.kicks for each in starts]
    for seed in seeds + more:
        if not found.budget.is_spent():
            plan = yield from descend(problem, seed, _ROUGH_STEPS, _ROUGH, found.budget)
            rough.add(plan)
            found.add(plan)
    for plan in rough.leaders(_POLISHED):
        if not found.budget.is_spent():
            yield from polish(problem, plan.kicks, found)


def lifted(problem: Problem, plan: Local) -> list[list[Kick]]:
    """Make seeds for the problem in three dimensions from a plan in the plane.

    Burns half an orbit apart cannot steer across the plane, so a spare that can is put between the
    last two: to one side in one seed, and to the other in a second.
    """
    kicks = _pruned(problem, plan)
    if len(kicks) >= problem.rules.impulses or len(kicks) < 2:
        return [kicks]
    time, size = 0.5 * (kicks[-2].time + kicks[-1].time), problem.tilt() * problem.speed
    spares = [Kick(time, size, 0.0, yaw) for yaw in (_SPARE_YAW, -_SPARE_YAW)]
    return [[*kicks[:-1], spare, kicks[-1]] for spare in spares]


def search(problem: Problem, found: Findings) -> Work[None]:
    """Search for the cheapest plans of a two-body problem, and add them to `found`.

    It is solved in the plane of the start first.
    """
    flat, tilt = problem.flattened(), problem.tilt()
    in_plane = found if tilt < _IN_PLANE else Findings(found.budget)
    apsidal = (yield from apsidal_seeds(flat)) if problem.stop else []
    yield from _explore(flat, [_with_spare(flat, seed) for seed in apsidal], in_plane)
    if tilt < _IN_PLANE:
        return
    found.obstacles = in_plane.obstacles
    raised = [seed for plan in in_plane.leaders(_LIFTED) for seed in lifted(problem, plan)]
    if tilt < _WELL_TILTED:
        for seed in raised:
            if not found.budget.is_spent():
                yield from polish(problem, seed, found)
    if not found.plans and not found.budget.is_spent():
        yield from _explore(problem, raised + apsidal, found)
