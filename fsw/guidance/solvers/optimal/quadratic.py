"""The quadratic subproblem of the local search, solved in its dual by an active-set method."""

import math
from typing import Final

Row = list[float]

# Lets constraints that contradict or repeat one another give way a little.
_GIVE: Final = 1e-10


def inner(a: Row, b: Row) -> float:
    total = 0.0
    for index in range(len(a)):
        total += a[index] * b[index]
    return total


def shifted(a: Row, b: Row, k: float) -> Row:
    """a + k b."""
    return [a[index] + k * b[index] for index in range(len(a))]


def _solve_positive(matrix: list[Row], right: Row) -> Row:
    """By Cholesky's method, on the lower triangle, which it overwrites."""
    size = len(right)
    for i in range(size):
        row = matrix[i]
        for j in range(i + 1):
            total, above = row[j], matrix[j]
            for k in range(j):
                total -= row[k] * above[k]
            row[j] = total / above[j] if j < i else math.sqrt(max(total, _GIVE))
        total = right[i]
        for k in range(i):
            total -= row[k] * right[k]
        right[i] = total / row[i]
    for i in range(size - 1, -1, -1):
        total = right[i]
        for k in range(i + 1, size):
            total -= matrix[k][i] * right[k]
        right[i] = total / matrix[i][i]
    return right


class Subproblem:
    """Minimise g.d + d.B.d / 2, given the inverse of B.

    c + A d must be zero in the first `equalities` rows, and not negative in the rest.
    """

    def __init__(self, inverse: list[Row], gradient: Row, rows: list[Row], equalities: int) -> None:
        self._inverse: Final = inverse
        self._rows: Final = rows
        self._equalities: Final = equalities
        self._downhill: Final = [-inner(row, gradient) for row in inverse]
        self._images: Final[dict[int, Row]] = {}
        self._products: Final[dict[int, float]] = {}
        self.multipliers: Row = []
        self.passes = 0

    def step(self, values: Row, active: list[int]) -> Row:
        """`active` is a guess at the rows that bind, equalities first; it is brought up to date."""
        rows, step = self._rows, self._downhill
        for _ in range(len(rows)):
            self.passes += 1
            weights = self._weights(
                active, [-values[i] - inner(rows[i], self._downhill) for i in active]
            )
            step, self.multipliers = self._downhill, [0.0] * len(rows)
            drop, least = -1, 0.0
            for at, i in enumerate(active):
                step, self.multipliers[i] = shifted(step, self._images[i], weights[at]), weights[at]
                if i >= self._equalities and weights[at] < least:
                    drop, least = at, weights[at]
            if drop >= 0:
                active.pop(drop)
                continue
            add, worst = -1, -1e-10
            for i in range(self._equalities, len(rows)):
                slack = values[i] + inner(rows[i], step)
                if slack < worst and i not in active:
                    add, worst = i, slack
            if add < 0:
                break
            active.append(add)
        return step

    def correction(self, values: Row, active: list[int]) -> Row:
        """The least step that takes these values of the active rows to zero."""
        step = [0.0] * len(self._downhill)
        for i, weight in zip(
            active, self._weights(active, [-values[i] for i in active]), strict=True
        ):
            step = shifted(step, self._images[i], weight)
        return step

    def _weights(self, active: list[int], right: Row) -> Row:
        gram = [[self._product(i, j) for j in active[: at + 1]] for at, i in enumerate(active)]
        return _solve_positive(gram, right)

    def _product(self, i: int, j: int) -> float:
        key = i * len(self._rows) + j
        if key not in self._products:
            if j not in self._images:
                self._images[j] = [inner(row, self._rows[j]) for row in self._inverse]
            product = inner(self._rows[i], self._images[j])
            self._products[key] = product * (1.0 + _GIVE) + _GIVE if i == j else product
        return self._products[key]
