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
_SPREAD_POINTS: Final = 1200
_SPREAD_SEEDS: Final = 8
_DISTINCT: Final = 0.12  # of the duration


def apsis_speed(mu: float, radius: float, other_apsis: float) -> float:
    return math.sqrt(2.0 * mu / (radius * (1.0 + radius / other_apsis)))


def other_apsis(mu: float, radius: float, speed: float) -> float:
    """Infinite for an open orbit."""
    below = 2.0 * mu / (radius * speed * speed) - 1.0
    return radius / below if below > 0.0 else math.inf


def tangential(time: float, change: float) -> Kick:
    return Kick(time, abs(change), math.pi if change < 0.0 else 0.0, 0.0)


def _apsidal_plan(problem: Problem, far: float, first_laps: int, second_laps: int) -> list[Kick]:
    """Out to the apsis `far`; there, move the other to the goal's radius; there, circularise."""
    mu, near, final = problem.body.mu, norm(problem.start[0]), problem.radius
    out = (first_laps + 0.5) * math.tau * math.sqrt(math.pow(0.5 * (near + far), 3.0) / mu)
    back = (second_laps + 0.5) * math.tau * math.sqrt(math.pow(0.5 * (far + final), 3.0) / mu)
    return [
        tangential(0.0, apsis_speed(mu, near, far) - norm(problem.start[1])),
        tangential(out, apsis_speed(mu, far, final) - apsis_speed(mu, far, near)),
        tangential(out + back, problem.speed - apsis_speed(mu, final, far)),
    ]


def _laps_ahead(problem: Problem, kicks: list[Kick]) -> float:
    """How far past the goal such a plan ends. A whole number of laps is a rendezvous."""
    r, goal = problem.start[0], problem.goal[0]
    angle = math.atan2(dot(cross(unit(cross(r, problem.start[1])), r), goal), dot(r, goal))
    return ((problem.duration - kicks[-1].time) / problem.radian - angle) / math.tau


def apsidal_seeds(problem: Problem) -> Work[list[list[Kick]]]:
    mu, rules, near, speed = (
        problem.body.mu,
        problem.rules,
        norm(problem.start[0]),
        norm(problem.start[1]),
    )
    low, high = (
        rules.floor,
        2.0 * math.pow(mu * math.pow(problem.duration / math.tau, 2.0), 1.0 / 3.0),
    )
    if rules.capture:
        low = max(low, other_apsis(mu, near, max(speed - rules.most_capture, 1.0)))
        high = min(high, other_apsis(mu, near, max(speed - rules.least_capture, 1.0)))
    found: list[list[Kick]] = []
    for first, second in [(0, 0), (0, 1), (1, 0)] if low < high else []:
        for sample in range(_APSIS_SAMPLES):
            a = low * math.pow(high / low, sample / _APSIS_SAMPLES)
            b = low * math.pow(high / low, (sample + 1) / _APSIS_SAMPLES)
            at_a = _laps_ahead(problem, _apsidal_plan(problem, a, first, second))
            at_b = _laps_ahead(problem, _apsidal_plan(problem, b, first, second))
            whole = float(math.floor(at_a))
            yield 10
            if at_b >= whole:
                continue
            bracket = Bracket(a, at_a - whole, b, at_b - whole, 1.0)
            while bracket.open():
                bracket.narrow(
                    _laps_ahead(problem, _apsidal_plan(problem, bracket.trial, first, second))
                    - whole
                )
            kicks = _apsidal_plan(problem, bracket.root(), first, second)
            if kicks[-1].time < problem.duration + 1.3 * problem.radian:
                found.append(kicks)
            yield 30
    return sorted(found, key=total_size)[:_APSIDAL_SEEDS]


def _halton(index: int, base: int) -> float:
    value, share = 0.0, 1.0
    while index > 0:
        share /= base
        value += share * (index % base)
        index //= base
    return value


def _spread_point(problem: Problem, index: int, reach: float) -> Closed:
    """An opening burn, perhaps a second, then the Lambert arc; `reach` is a likely burn size."""
    rules, duration = problem.rules, problem.duration
    size, depart = _halton(index, 2), duration * _halton(index, 3)
    arrive = (
        duration
        if index % 3 or not problem.stop
        else depart + (duration - depart) * _halton(index // 3, 13)
    )
    opening: list[Kick] = []
    if rules.capture:
        opening.append(
            tangential(
                0.0, -rules.least_capture - size * (rules.most_capture - rules.least_capture)
            )
        )
    elif index > _SPREAD_POINTS // 3:
        opening.append(tangential(0.0, (2.0 * size - 1.0) * reach))
    else:
        depart *= min(1.0, 2.0 * size) * float(index % 5 != 1)
    if opening and rules.impulses > 3 and index % 11 > 3:
        opening.append(
            tangential(depart * _halton(index, 5), (2.0 * _halton(index, 7) - 1.0) * reach)
        )
    return close(problem, opening, depart, arrive)


def _is_like(a: Closed, b: Closed, duration: float) -> bool:
    return len(a.kicks) == len(b.kicks) and all(
        abs(kick.time - b.kicks[index].time) < _DISTINCT * duration
        for index, kick in enumerate(a.kicks)
    )


class _Shortlist:
    """The best few plans that differ in their times, at some price for breaking the limits."""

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
    def __init__(self, duration: float) -> None:
        self.cheap: Final = _Shortlist(3.0, duration)
        self._lawful: Final = _Shortlist(40.0, duration)
        self.least_broken = Closed([], math.inf, [])

    def offer(self, closed: Closed) -> None:
        least = self.least_broken
        if not closed.kicks:
            return
        if not least.kicks or (len(closed.broken), closed.excess) < (
            len(least.broken),
            least.excess,
        ):
            self.least_broken = closed
        self.cheap.offer(closed)
        self._lawful.offer(closed)

    def starts(self) -> list[Closed]:
        return self.cheap.best + [each for each in self._lawful.best if each not in self.cheap.best]


def spread_seeds(problem: Problem, budget: Budget) -> Work[Spread]:
    spread, reach = Spread(problem.duration), min(problem.rules.most_burn, 0.25 * problem.speed)
    for index in range(1, min(_SPREAD_POINTS, budget.cap // 4) + 1):
        budget.used += 1
        spread.offer(_spread_point(problem, index, reach))
        if spread.cheap.best and not problem.rules.capture:
            reach = 0.5 * spread.cheap.best[0].cost
        yield 25
    return spread
