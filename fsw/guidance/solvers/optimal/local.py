"""The local search: sequential quadratic programming on each burn's time, size and direction.

Sizes and directions, rather than vectors, keep the cost smooth where a burn vanishes.
"""

import math
from typing import Final

from fsw.astro.work import Work
from fsw.guidance.solvers.optimal.problem import Kick, Problem, total_size
from fsw.guidance.solvers.optimal.quadratic import Row, Subproblem, inner, shifted, work_of

_BACKTRACKS: Final = 7
_SHRINK: Final = 0.3  # what is left of a step, or of its aim, after it fails
_SUFFICIENT_GAIN: Final = 0.05  # of the predicted gain, for a step to be accepted
_MOST_RESTARTS: Final = 2  # of the curvature estimate, after a line search fails
_LONGEST_STEP: Final = 1.0  # in the scaled variables
# Large multipliers mean that the constraints conflict. Past the steep one a step aims to meet
# only a share of them, until that is down to the least aim; past the hopeless one the search ends.
_HOPELESS_MULTIPLIER: Final = 1e5
_STEEP_MULTIPLIER: Final = 2e3
_LEAST_AIM: Final = 0.02
# The last Newton steps onto the constraints, and the most violation from which they are tried.
_RESTORING_STEPS: Final = 6
_RESTORABLE: Final = 0.1
_FEASIBLE: Final = 2e-10  # of the goal's radius and speed


class Budget:
    """Counts trajectory evaluations against their cap."""

    def __init__(self, cap: int) -> None:
        self.cap: Final = cap
        self.used = 0

    def is_spent(self) -> bool:
        return self.used >= self.cap


class Local:
    """The plan on which a local search ended, and its `cost` in m/s.

    It is `feasible` if it meets the goal and the limits. `multipliers` price the goal's mismatch,
    in m/s for each unit of it.
    """

    def __init__(self, kicks: list[Kick], feasible: bool, multipliers: Row) -> None:
        self.kicks: Final = kicks
        self.feasible: Final = feasible
        self.multipliers: Final = multipliers
        self.cost: Final = total_size(kicks)


class _Scaled:
    """The problem restated in variables and constraints of about unit size.

    Each burn has four numbers: size, time, pitch and yaw. The variables `x` are those that are free
    to change. `start` is the seed's x, and `gradient` that of the cost, which is linear in x.
    """

    def __init__(self, problem: Problem, seed: list[Kick], budget: Budget) -> None:
        self.problem: Final = problem
        self._budget: Final = budget
        self.speed_unit: Final = min(
            max(0.5 * total_size(seed), 1e-6 * problem.speed), 0.1 * problem.speed
        )
        self.weight: Final = problem.speed / self.speed_unit
        self._all: Final[Row] = []
        self._free: Final[list[int]] = []
        for index, kick in enumerate(seed):
            self._all.extend(
                [kick.size / self.speed_unit, kick.time / problem.radian, kick.pitch, kick.yaw]
            )
            if problem.rules.capture and index == 0:
                count = 1  # the size alone
            elif problem.flat:
                count = 3  # all but the yaw
            else:
                count = 4
            self._free.extend(range(4 * index, 4 * index + count))
        self.start: Final = [self._all[index] for index in self._free]
        self.gradient: Final = [1.0 if index % 4 == 0 else 0.0 for index in self._free]

    def kicks(self, x: Row) -> list[Kick]:
        each, radian = self._all, self.problem.radian
        for at, index in enumerate(self._free):
            each[index] = x[at]
        return [
            Kick(each[at + 1] * radian, each[at] * self.speed_unit, each[at + 2], each[at + 3])
            for at in range(0, len(each), 4)
        ]

    def constraints(self, x: Row) -> Work[Row]:
        """Fly the plan, and return the goal's mismatch followed by the slacks of the limits."""
        self._budget.used += 1
        problem, kicks = self.problem, self.kicks(x)
        lows: Row = []
        end = yield from problem.fly(kicks, lows)
        yield 1 + len(kicks) // 2
        values = [self.weight * value for value in problem.mismatch(end)]
        return values + problem.slacks(kicks, lows, self.speed_unit)

    def jacobian(self, x: Row, values: Row) -> Work[list[Row]]:
        """Return each constraint's gradient, by forward differences from its value at x."""
        rows: list[Row] = [[] for _ in values]
        nudge = 1e-7 * math.sqrt(0.1 * self.weight)
        for index in range(len(x)):
            moved = list(x)
            moved[index] += nudge
            changed = yield from self.constraints(moved)
            for at, row in enumerate(rows):
                row.append((changed[at] - values[at]) / nudge)
        return rows

    def violation(self, values: Row, prices: Row) -> float:
        """Return the sum of the amounts by which constraints are broken, each at its price."""
        total = 0.0
        for at, value in enumerate(values):
            if at < self.problem.equalities or not value >= 0.0:
                total += prices[at] * abs(value)
        return total

    def is_feasible(self, values: Row) -> bool:
        return self.violation(values, [1.0] * len(values)) <= _FEASIBLE * self.weight


def _largest(row: Row) -> float:
    return max(max(row), -min(row))


def _identity(size: int) -> list[Row]:
    return [[1.0 if i == j else 0.0 for j in range(size)] for i in range(size)]


def _lagrangian_slope(gradient: Row, rows: list[Row], multipliers: Row) -> Row:
    for at, multiplier in enumerate(multipliers):
        if multiplier != 0.0:
            gradient = shifted(gradient, rows[at], -multiplier)
    return gradient


def _updated(inverse: list[Row], step: Row, change: Row, expected: Row) -> list[Row]:
    """Update the inverse Hessian by BFGS, after a `step` that gave this `change` of slope.

    Where too little curvature is seen, Powell's damping moves the change toward that `expected`.
    """
    seen, model = inner(step, change), inner(step, expected)
    if seen < 0.2 * model:
        share = 0.2 * (model - 5.0 * seen) / (model - seen)
        change, seen = shifted(change, shifted(expected, change, -1.0), share), 0.2 * model
    if not seen > 1e-30:
        return inverse
    image = [inner(row, change) for row in inverse]
    half = shifted(
        [-value / seen for value in image], step, 0.5 * (1.0 + inner(change, image) / seen) / seen
    )
    return [shifted(shifted(row, step, half[at]), half, step[at]) for at, row in enumerate(inverse)]


def descend(
    problem: Problem, seed: list[Kick], most_steps: int, precision: float, budget: Budget
) -> Work[Local]:
    """Improve a seed until it is a local optimum, or the steps or the budget run out.

    It stops when a step would gain under `precision` of the cost's scale, then meets the goal.
    """
    scaled = _Scaled(problem, seed, budget)
    x, gradient = scaled.start, scaled.gradient
    values = yield from scaled.constraints(x)
    rows = yield from scaled.jacobian(x, values)
    inverse = _identity(len(x))  # the estimate of the inverse Hessian
    active = list(range(problem.equalities))
    prices = multipliers = [0.0] * len(values)
    restarts = 0
    for _ in range(most_steps):
        subproblem = Subproblem(inverse, gradient, rows, problem.equalities)
        yield work_of(len(x) * len(x))
        step = yield from subproblem.step(values, active)
        aimed = 1.0
        while aimed > _LEAST_AIM and not _largest(subproblem.multipliers) < _STEEP_MULTIPLIER:
            # The linear model cannot meet every constraint at once: go part of the way.
            aimed *= _SHRINK
            active = list(range(problem.equalities))
            eased = [
                v * aimed if at < problem.equalities or v < 0.0 else v
                for at, v in enumerate(values)
            ]
            step = yield from subproblem.step(eased, active)
        multipliers = subproblem.multipliers
        # The line search judges cost plus priced violation, so a price must exceed its multiplier.
        prices = [
            max(1.1 * abs(m), 0.5 * (prices[at] + abs(m))) for at, m in enumerate(multipliers)
        ]
        gain = aimed * scaled.violation(values, prices) - inner(gradient, step)
        if abs(gain) < precision or budget.is_spent() or not max(prices) < _HOPELESS_MULTIPLIER:
            break
        merit = inner(gradient, x) + scaled.violation(values, prices)
        length = min(1.0, _LONGEST_STEP / max(math.sqrt(inner(step, step)), 1e-30))
        accepted = False
        for _backtrack in range(_BACKTRACKS):
            taken = [length * value for value in step]
            trial = shifted(x, taken, 1.0)
            reached = yield from scaled.constraints(trial)
            enough = merit - _SUFFICIENT_GAIN * length * abs(gain)
            if not inner(gradient, trial) + scaled.violation(reached, prices) < enough:
                # The constraints bend away from a straight step: bend with them.
                bend = [
                    reached[at] - (1.0 - length * aimed) * values[at] for at in range(len(values))
                ]
                trial = shifted(trial, (yield from subproblem.correction(bend, active)), 1.0)
                reached = yield from scaled.constraints(trial)
            accepted = inner(gradient, trial) + scaled.violation(reached, prices) < enough
            if accepted:
                break
            length *= _SHRINK
        if not accepted:
            restarts += 1
            if restarts > _MOST_RESTARTS:
                break
            inverse = _identity(len(x))
            continue
        slope = _lagrangian_slope(gradient, rows, multipliers)
        x, values = trial, reached
        rows = yield from scaled.jacobian(x, values)
        change = shifted(_lagrangian_slope(gradient, rows, multipliers), slope, -1.0)
        yield work_of(6 * len(active) * len(x))
        inverse = _updated(inverse, taken, change, [-length * value for value in slope])
        yield work_of(7 * len(x) * len(x))
    x, feasible = yield from _restored(scaled, x, values, rows)
    return Local(
        scaled.kicks(x), feasible, [m * problem.speed for m in multipliers[: problem.equalities]]
    )


def _restored(scaled: _Scaled, x: Row, values: Row, rows: list[Row]) -> Work[tuple[Row, bool]]:
    """Move x onto the constraints by Newton steps of least size, and say if it is then feasible."""
    equalities, ones = scaled.problem.equalities, [1.0] * len(values)
    for _ in range(_RESTORING_STEPS):
        if scaled.is_feasible(values) or not scaled.violation(values, ones) < _RESTORABLE:
            break
        subproblem = Subproblem(_identity(len(x)), [0.0] * len(x), rows, equalities)
        yield work_of(3 * len(x) * len(x))
        step = yield from subproblem.step(values, list(range(equalities)))
        if not inner(step, step) < _LONGEST_STEP:
            break
        x = shifted(x, step, 1.0)
        values = yield from scaled.constraints(x)
        if not scaled.is_feasible(values):
            rows = yield from scaled.jacobian(x, values)
    return x, scaled.is_feasible(values)
