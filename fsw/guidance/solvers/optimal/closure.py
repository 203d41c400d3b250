"""Completes some opening burns into a plan, with a Lambert arc that reaches the goal."""

import math
from typing import Final

from fsw.astro.kepler import propagate_kepler
from fsw.astro.lambert import Lambert
from fsw.astro.vector import add, cross, distance, sub
from fsw.guidance.solvers.optimal.problem import (
    Kick,
    Problem,
    inertial_kick,
    lowest_radius,
    total_size,
)

# How far from the usual number of revolutions the cheapest arc is looked for.
_NEAREST_REVOLUTIONS: Final = 2
# A slack that is negative by less than this is rounding, and breaks no limit.
_ROUNDING: Final = 1e-12


class Closed:
    """A plan that reaches the goal, but may break the limits. With no `kicks`, none was found.

    `cost` is its delta-v. `excess` says by how much it breaks the limits, in m/s or their like, and
    `broken` names them.
    """

    def __init__(self, kicks: list[Kick], excess: float, broken: list[str]) -> None:
        self.kicks: Final = kicks
        self.cost: Final = total_size(kicks) if kicks else math.inf
        self.excess: Final = excess
        self.broken: Final = broken


def close(problem: Problem, opening: list[Kick], depart: float, arrive: float) -> Closed:
    """Complete the `opening` burns with the cheapest Lambert arc, in two-body motion.

    The arc leaves at the time `depart`, and joins the goal's own orbit at the time `arrive`.
    """
    mu = problem.body.mu
    r, v = problem.start
    time = 0.0
    nothing = Closed([], math.inf, [])
    lows: list[float] = []
    for index in range(len(opening) + 1):
        dt = (opening[index].time if index < len(opening) else depart) - time
        end = propagate_kepler(mu, r, v, dt)
        if not end.ok:
            return nothing
        lows.append(lowest_radius(mu, (r, v), (end.r, end.v), dt))
        r, v = end.r, end.v
        time += dt
        if index < len(opening):
            v = add(v, opening[index].inertial(r, v))
    goal = propagate_kepler(mu, problem.goal[0], problem.goal[1], arrive - problem.duration)
    lambert = Lambert(mu, r, goal.r, arrive - depart, cross(r, v), True)
    # The cheap arcs go round about as often as an orbit between the two ends would.
    mean = 0.5 * (lambert.radius1 + lambert.radius2)
    laps = (arrive - depart) * math.sqrt(mu / mean) / (mean * math.tau)
    usual = int(laps) if 0.0 < laps < 1e9 else 0
    best, least = lambert.solve(0, False), math.inf
    for revs in range(max(0, usual - _NEAREST_REVOLUTIONS), usual + _NEAREST_REVOLUTIONS):
        branches = [False, True] if revs else [False]
        for larger_a in branches:
            arc = lambert.solve(revs, larger_a) if revs else best
            cost = distance(arc.v1, v) + (distance(arc.v2, goal.v) if problem.stop else 0.0)
            if arc.ok and cost < least:
                best, least = arc, cost
    if least == math.inf:
        return nothing
    kicks = [*opening, inertial_kick(depart, r, v, sub(best.v1, v))]
    lows.append(lowest_radius(mu, (r, best.v1), (goal.r, best.v2), arrive - depart))
    if problem.stop:
        kicks.append(inertial_kick(arrive, goal.r, best.v2, sub(goal.v, best.v2)))
        lows.append(lowest_radius(mu, (goal.r, goal.v), problem.goal, problem.duration - arrive))
    excess = 0.0
    broken: list[str] = []
    for index, slack in enumerate(problem.slacks(kicks, lows, problem.speed)):
        if slack < -_ROUNDING:
            excess -= slack * problem.speed
            if problem.limit_name(index, len(kicks)) not in broken:
                broken.append(problem.limit_name(index, len(kicks)))
    return Closed(kicks, excess, broken)
