"""How good a plan is: the primer vector, and a lower bound for a capture."""

import math
from typing import Final

from fsw.astro.elements import from_state
from fsw.astro.vector import Vec, norm, unit
from fsw.astro.work import Work
from fsw.guidance.solvers.optimal.local import Budget, Local
from fsw.guidance.solvers.optimal.problem import Kick, Problem, local_kick
from fsw.guidance.solvers.optimal.quadratic import inner
from fsw.guidance.solvers.optimal.seeds import apsis_speed, other_apsis

_SAMPLES_PER_RADIAN: Final = 4.0
_MOST_SAMPLES: Final = 160
_BOUND_SAMPLES: Final = 64


class Peak:
    """Where a further burn would pay best. It pays if `size` is over 1."""

    def __init__(self, size: float, time: float, direction: Vec) -> None:
        self.size: Final = size
        self.time: Final = time
        self.direction: Final = direction


def _worth(problem: Problem, plan: Local, extra: Kick, budget: Budget) -> Work[float]:
    budget.used += 1
    kicks = [kick for kick in plan.kicks if kick.time <= extra.time]
    end = yield from problem.fly([*kicks, extra, *plan.kicks[len(kicks) :]], [])
    return inner(plan.multipliers, problem.mismatch(end))


def primer_peak(problem: Problem, plan: Local, free_only: bool, budget: Budget) -> Work[Peak]:
    """With `free_only`, only over times at which the gap between burns allows another.

    It ignores the altitude floor, and so says little about a plan that touches the floor.
    """
    count = min(
        max(int(_SAMPLES_PER_RADIAN * problem.duration / problem.radian), 16), _MOST_SAMPLES
    )
    times = [problem.duration * index / count for index in range(count + 1)]
    nudge, gap, best = 1e-7 * problem.speed, problem.rules.gap, Peak(0.0, 0.0, (1.0, 0.0, 0.0))
    base = yield from _worth(problem, plan, Kick(0.0, 0.0, 0.0, 0.0), budget)
    for time in times if free_only else times + [kick.time for kick in plan.kicks]:
        near = [kick for kick in plan.kicks if abs(kick.time - time) < gap]
        if near and (free_only or (problem.rules.capture and time < gap)):
            continue
        x = yield from _worth(problem, plan, Kick(time, nudge, 0.0, 0.0), budget)
        z = yield from _worth(problem, plan, Kick(time, nudge, 0.5 * math.pi, 0.0), budget)
        y = base
        if not problem.flat:
            y = yield from _worth(problem, plan, Kick(time, nudge, 0.0, 0.5 * math.pi), budget)
        primer = ((x - base) / nudge, (y - base) / nudge, (z - base) / nudge)
        if norm(primer) > best.size:
            best = Peak(norm(primer), time, unit(primer))
    return best


def with_burn_at(plan: Local, peak: Peak) -> list[Kick]:
    aimed = local_kick(peak.time, peak.direction)
    extra = Kick(peak.time, 1e-3 * plan.cost, aimed.pitch, aimed.yaw)
    return sorted([*plan.kicks, extra], key=lambda kick: kick.time)


def capture_bound(problem: Problem) -> float:
    """The least time-free cost by way of the apoapsis, over the allowed captures; else 0."""
    mu, rules, near, speed = (
        problem.body.mu,
        problem.rules,
        norm(problem.start[0]),
        norm(problem.start[1]),
    )
    final = from_state(mu, problem.goal[0], problem.goal[1])
    if not rules.capture or problem.body.j2 != 0.0 or final.e >= 1.0 or speed <= rules.most_capture:
        return 0.0
    low, high = final.periapsis(), final.p / (1.0 - final.e)
    least = math.inf
    for sample in range(_BOUND_SAMPLES + 1):
        capture = (
            rules.least_capture
            + (rules.most_capture - rules.least_capture) * sample / _BOUND_SAMPLES
        )
        far = other_apsis(mu, near, speed - capture)
        if far < max(near, high):
            break
        onward = speed - capture - apsis_speed(mu, near, far)  # only if it is still open
        turn = (
            abs(apsis_speed(mu, far, near) - apsis_speed(mu, far, low)) if far < math.inf else 0.0
        )
        least = min(
            least, capture + onward + turn + apsis_speed(mu, low, far) - apsis_speed(mu, low, high)
        )
    return least if least < math.inf else 0.0
