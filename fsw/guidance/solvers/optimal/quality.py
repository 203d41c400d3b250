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
_FEWEST_SAMPLES: Final = 16
_MOST_SAMPLES: Final = 160
_BOUND_SAMPLES: Final = 64
_NUDGE: Final = 1e-7  # of the orbital speed: the test burn that measures the primer vector
_NEW_BURN: Final = 1e-3  # of the plan's cost: the size at which an added burn starts


class Peak:
    """The largest primer vector along a plan, which is where a further burn would pay best.

    It pays if `size` is over 1. `direction` is a unit vector in the chaser's own VVLH axes.
    """

    def __init__(self, size: float, time: float, direction: Vec) -> None:
        self.size: Final = size
        self.time: Final = time
        self.direction: Final = direction


def _worth(problem: Problem, plan: Local, extra: Kick, budget: Budget) -> Work[float]:
    """Fly the plan with an extra burn, and price its mismatch in m/s by the plan's multipliers."""
    budget.used += 1
    kicks = [kick for kick in plan.kicks if kick.time <= extra.time]
    end = yield from problem.fly([*kicks, extra, *plan.kicks[len(kicks) :]], [])
    return inner(plan.multipliers, problem.mismatch(end))


def primer_peak(problem: Problem, plan: Local, free_only: bool, budget: Budget) -> Work[Peak]:
    """Sample the primer vector along a plan, by small test burns, and return its peak.

    With `free_only` it looks only at times at which the gap between burns allows another.
    It ignores the altitude floor, and so says little about a plan that touches the floor.
    """
    wanted = int(_SAMPLES_PER_RADIAN * problem.duration / problem.radian)
    count = min(max(wanted, _FEWEST_SAMPLES), _MOST_SAMPLES)
    times = [problem.duration * index / count for index in range(count + 1)]
    if not free_only:
        times += [kick.time for kick in plan.kicks]
    nudge = _NUDGE * problem.speed
    gap = problem.rules.gap
    best = Peak(0.0, 0.0, (1.0, 0.0, 0.0))
    base = yield from _worth(problem, plan, Kick(0.0, 0.0, 0.0, 0.0), budget)
    for time in times:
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
    """Return the plan's burns with a small one added at the peak, for the local search to grow."""
    aimed = local_kick(peak.time, peak.direction)
    extra = Kick(peak.time, _NEW_BURN * plan.cost, aimed.pitch, aimed.yaw)
    return sorted([*plan.kicks, extra], key=lambda kick: kick.time)


def capture_bound(problem: Problem) -> Work[float]:
    """Return a lower bound on the delta-v of a two-body capture, or 0 where none applies.

    It is the least cost by way of the apoapsis, with time left free, over the allowed captures.
    """
    mu, rules = problem.body.mu, problem.rules
    near, speed = norm(problem.start[0]), norm(problem.start[1])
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
        yield sample % 2
    return least if least < math.inf else 0.0
