"""Structured starts for the local search: burns at the apsides, and a spread of Lambert arcs."""

import math
from typing import Final

from fsw.astro.roots import Bracket
from fsw.astro.vector import cross, dot, norm, unit
from fsw.astro.work import Work
from fsw.guidance.solvers.optimal.closure import Closed, close
from fsw.guidance.solvers.optimal.local import Budget
from fsw.guidance.solvers.optimal.problem import Kick, Problem, total_size

_APSIDAL_SEEDS: Final = 4
_APSIS_SAMPLES: Final = 24
_APSIS_TOLERANCE: Final = 1.0  # m
# A seed may end this many radians of orbit late, which is left to the local search to mend.
_MOST_LATE: Final = 1.3
_SPREAD_POINTS: Final = 1200
_SPREAD_SEEDS: Final = 8
# Two plans are alike if the times of their burns all differ by less than this.
_DISTINCT: Final = 0.12  # of the duration
# What each m/s of broken limits costs, in the list that favours cheap plans and in the other.
_LENIENT_PRICE: Final = 3.0
_STRICT_PRICE: Final = 40.0


def apsis_speed(mu: float, radius: float, other_apsis: float) -> float:
    """Return the speed at the apsis `radius` of an orbit with that other apsis."""
    return math.sqrt(2.0 * mu / (radius * (1.0 + radius / other_apsis)))


def other_apsis(mu: float, radius: float, speed: float) -> float:
    """Return the radius opposite an apsis that is passed at `speed`: infinite on an open orbit."""
    below = 2.0 * mu / (radius * speed * speed) - 1.0
    return radius / below if below > 0.0 else math.inf


def tangential(time: float, change: float) -> Kick:
    """Make a level kick in the plane, forward if `change` is positive and backward if not."""
    return Kick(time, abs(change), math.pi if change < 0.0 else 0.0, 0.0)


def _apsidal_plan(problem: Problem, far: float, first_laps: int, second_laps: int) -> list[Kick]:
    """Make a plan of three burns at apsides.

    The first goes out to the apsis `far`, the second moves the other apsis to the goal's radius,
    and the third circularises there. The laps are whole revolutions added to the two coasts.
    """
    mu, near, final = problem.body.mu, norm(problem.start[0]), problem.radius
    out = (first_laps + 0.5) * math.tau * math.sqrt(math.pow(0.5 * (near + far), 3.0) / mu)
    back = (second_laps + 0.5) * math.tau * math.sqrt(math.pow(0.5 * (far + final), 3.0) / mu)
    return [
        tangential(0.0, apsis_speed(mu, near, far) - norm(problem.start[1])),
        tangential(out, apsis_speed(mu, far, final) - apsis_speed(mu, far, near)),
        tangential(out + back, problem.speed - apsis_speed(mu, final, far)),
    ]


def _laps_ahead(problem: Problem, kicks: list[Kick]) -> float:
    """Return how many laps past the goal an apsidal plan ends. A whole number is a rendezvous."""
    r, goal = problem.start[0], problem.goal[0]
    angle = math.atan2(dot(cross(unit(cross(r, problem.start[1])), r), goal), dot(r, goal))
    return ((problem.duration - kicks[-1].time) / problem.radian - angle) / math.tau


def apsidal_seeds(problem: Problem) -> Work[list[list[Kick]]]:
    """Find the cheapest few apsidal plans whose far apsis phases them with the goal."""
    mu, rules = problem.body.mu, problem.rules
    near, speed = norm(problem.start[0]), norm(problem.start[1])
    # The far apsis lies between the floor and the major axis of an orbit as long as the duration.
    low = rules.floor
    high = 2.0 * math.pow(mu * math.pow(problem.duration / math.tau, 2.0), 1.0 / 3.0)
    if rules.capture:
        low = max(low, other_apsis(mu, near, max(speed - rules.most_capture, 1.0)))
        high = min(high, other_apsis(mu, near, max(speed - rules.least_capture, 1.0)))
    found: list[list[Kick]] = []
    if not low < high:
        return found
    for first, second in [(0, 0), (0, 1), (1, 0)]:  # the laps added to each coast
        for sample in range(_APSIS_SAMPLES):
            a = low * math.pow(high / low, sample / _APSIS_SAMPLES)
            b = low * math.pow(high / low, (sample + 1) / _APSIS_SAMPLES)
            at_a = _laps_ahead(problem, _apsidal_plan(problem, a, first, second))
            at_b = _laps_ahead(problem, _apsidal_plan(problem, b, first, second))
            whole = float(math.floor(at_a))
            yield 10
            if at_b >= whole:
                continue
            bracket = Bracket(a, at_a - whole, b, at_b - whole, _APSIS_TOLERANCE)
            while bracket.open():
                trial = _apsidal_plan(problem, bracket.trial, first, second)
                bracket.narrow(_laps_ahead(problem, trial) - whole)
            kicks = _apsidal_plan(problem, bracket.root(), first, second)
            if kicks[-1].time < problem.duration + _MOST_LATE * problem.radian:
                found.append(kicks)
            yield 30
    return sorted(found, key=total_size)[:_APSIDAL_SEEDS]


def halton(index: int, base: int) -> float:
    """Return a term of Halton's sequence, which fills 0 to 1 evenly. Each prime base is an axis."""
    value, share = 0.0, 1.0
    while index > 0:
        share /= base
        value += share * (index % base)
        index //= base
    return value


def _spread_point(problem: Problem, index: int, reach: float) -> Closed:
    """Make one plan of the spread: up to two opening burns, then a Lambert arc.

    Halton's sequence gives its times and sizes, and remainders of `index` choose its shape.
    `reach` is a likely size for a burn, in m/s.
    """
    rules, duration = problem.rules, problem.duration
    size, depart = halton(index, 2), duration * halton(index, 3)
    arrive = duration
    if problem.stop and index % 3 == 0:  # one in three arrives early
        arrive = depart + (duration - depart) * halton(index // 3, 13)
    opening: list[Kick] = []
    if rules.capture:
        change = -rules.least_capture - size * (rules.most_capture - rules.least_capture)
        opening.append(tangential(0.0, change))
    elif index > _SPREAD_POINTS // 3:  # the first third has no opening burn
        opening.append(tangential(0.0, (2.0 * size - 1.0) * reach))
    elif index % 5 == 1:  # and of those, one in five departs at once
        depart = 0.0
    else:
        depart *= min(1.0, 2.0 * size)
    if opening and rules.impulses > 3 and index % 11 > 3:  # seven in eleven get a second
        change = (2.0 * halton(index, 7) - 1.0) * reach
        opening.append(tangential(depart * halton(index, 5), change))
    return close(problem, opening, depart, arrive)


def _is_like(a: Closed, b: Closed, duration: float) -> bool:
    return len(a.kicks) == len(b.kicks) and all(
        abs(kick.time - b.kicks[index].time) < _DISTINCT * duration
        for index, kick in enumerate(a.kicks)
    )


class _Shortlist:
    """Keeps the best few plans that differ in their times, at a `price` for breaking the limits."""

    def __init__(self, price: float, duration: float) -> None:
        self._price: Final = price
        self._duration: Final = duration
        self.best: list[Closed] = []

    def offer(self, closed: Closed) -> None:
        if len(self.best) == _SPREAD_SEEDS and self._merit(closed) >= self._merit(self.best[-1]):
            return
        alike = [each for each in self.best if _is_like(each, closed, self._duration)]
        if all(self._merit(closed) < self._merit(each) for each in alike):
            kept = [each for each in self.best if each not in alike]
            self.best = sorted([*kept, closed], key=self._merit)[:_SPREAD_SEEDS]

    def _merit(self, closed: Closed) -> float:
        return closed.cost + self._price * closed.excess


class Spread:
    """Keeps the best plans of the spread, in one lenient shortlist and one strict one.

    `least_broken` is the plan that breaks the fewest limits, from which a refusal names them.
    """

    def __init__(self, duration: float) -> None:
        self.cheap: Final = _Shortlist(_LENIENT_PRICE, duration)
        self._lawful: Final = _Shortlist(_STRICT_PRICE, duration)
        self.least_broken = Closed([], math.inf, [])

    def offer(self, closed: Closed) -> None:
        least = self.least_broken
        if not closed.kicks:
            return
        trouble = (len(closed.broken), closed.excess)
        if not least.kicks or trouble < (len(least.broken), least.excess):
            self.least_broken = closed
        self.cheap.offer(closed)
        self._lawful.offer(closed)

    def starts(self) -> list[Closed]:
        """Return the plans of both shortlists, each once."""
        return self.cheap.best + [each for each in self._lawful.best if each not in self.cheap.best]


def spread_seeds(problem: Problem, budget: Budget) -> Work[Spread]:
    """Try evenly spread plans, on at most a quarter of the budget, and keep the best."""
    spread = Spread(problem.duration)
    reach = min(problem.rules.most_burn, 0.25 * problem.speed)
    for index in range(1, min(_SPREAD_POINTS, budget.cap // 4) + 1):
        budget.used += 1
        spread.offer(_spread_point(problem, index, reach))
        if spread.cheap.best and not problem.rules.capture:
            reach = 0.5 * spread.cheap.best[0].cost
        yield 25
    return spread
