"""The quadratic subproblem of the local search, solved in its dual by an active-set method."""

import math
from typing import Final

from fsw.astro.work import Work

Row = list[float]

# Lets constraints that contradict or repeat one another give way a little.
_GIVE: Final = 1e-10
# An inequality joins the active set once it is broken by more than this.
_BROKEN: Final = 1e-10
_PRODUCTS_PER_UNIT: Final = 120
_PRODUCTS_PER_LOOK_UP: Final = 8


def work_of(products: int) -> int:
    """Return the units of work in so many multiplications of list entries."""
    return 1 + products // _PRODUCTS_PER_UNIT


def inner(a: Row, b: Row) -> float:
    total = 0.0
    for index in range(len(a)):
        total += a[index] * b[index]
    return total


def shifted(a: Row, b: Row, k: float) -> Row:
    """Return a + k b."""
    return [a[index] + k * b[index] for index in range(len(a))]


def _solve_positive(matrix: list[Row], right: Row) -> Work[Row]:
    """Solve a positive definite system by Cholesky's method, overwriting both arguments.

    Only the lower triangle of the matrix is needed.
    """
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
        if i % 4 == 3:
            yield work_of(3 * i * i)
    for i in range(size - 1, -1, -1):
        total = right[i]
        for k in range(i + 1, size):
            total -= matrix[k][i] * right[k]
        right[i] = total / matrix[i][i]
    return right


class Subproblem:
    """The search for the step d that minimises g.d + d.B.d / 2 under linear constraints.

    g is `gradient`, and `inverse` is the inverse of B. With A as `rows`, and c as the values given
    to `step`, c + A d must be zero in the first `equalities` rows, and not negative in the rest.
    """

    def __init__(self, inverse: list[Row], gradient: Row, rows: list[Row], equalities: int) -> None:
        self._inverse: Final = inverse
        self._rows: Final = rows
        self._equalities: Final = equalities
        self._downhill: Final = [-inner(row, gradient) for row in inverse]
        self._images: Final[dict[int, Row]] = {}
        self._products: Final[dict[int, float]] = {}
        self.multipliers: Row = []

    def step(self, values: Row, active: list[int]) -> Work[Row]:
        """Solve for d, and leave each row's Lagrange multiplier in `multipliers`.

        `active` is a guess at the rows that bind, equalities first. It is brought up to date in
        place.
        """
        rows, step = self._rows, self._downhill
        for _ in range(len(rows)):
            weights = yield from self._weights(
                active, [-values[i] - inner(rows[i], self._downhill) for i in active]
            )
            step = self._downhill
            self.multipliers = [0.0] * len(rows)
            # Release the inequality with the most negative multiplier, if there is one.
            drop, least = -1, 0.0
            for at, i in enumerate(active):
                step = shifted(step, self._images[i], weights[at])
                self.multipliers[i] = weights[at]
                if i >= self._equalities and weights[at] < least:
                    drop, least = at, weights[at]
            yield work_of(4 * len(active) * len(step))
            if drop >= 0:
                active.pop(drop)
                continue
            # Otherwise bind the one that the step breaks most.
            add, worst = -1, -_BROKEN
            for i in range(self._equalities, len(rows)):
                slack = values[i] + inner(rows[i], step)
                if slack < worst and i not in active:
                    add, worst = i, slack
            yield work_of(len(rows) * len(step))
            if add < 0:
                break
            active.append(add)
        return step

    def correction(self, values: Row, active: list[int]) -> Work[Row]:
        """Return the least step that takes these values of the active rows to zero."""
        step = [0.0] * len(self._downhill)
        weights = yield from self._weights(active, [-values[i] for i in active])
        for i, weight in zip(active, weights, strict=True):
            step = shifted(step, self._images[i], weight)
        yield work_of(3 * len(active) * len(step))
        return step

    def _weights(self, active: list[int], right: Row) -> Work[Row]:
        """Return the multipliers whose step changes the active rows by `right`."""
        gram: list[Row] = []
        size, products = len(self._downhill), 0
        for at, i in enumerate(active):
            images, known = len(self._images), len(self._products)
            gram.append([self._product(i, j) for j in active[: at + 1]])
            fresh = (len(self._images) - images) * size + len(self._products) - known
            products += fresh * size + _PRODUCTS_PER_LOOK_UP * (at + 1)
            if products > 4 * _PRODUCTS_PER_UNIT:
                yield work_of(products)
                products = 0
        yield work_of(products)
        return (yield from _solve_positive(gram, right))

    def _product(self, i: int, j: int) -> float:
        """Return row i times the inverse of B times row j. It caches that, and row j's image."""
        key = i * len(self._rows) + j
        if key not in self._products:
            if j not in self._images:
                self._images[j] = [inner(row, self._rows[j]) for row in self._inverse]
            product = inner(self._rows[i], self._images[j])
            self._products[key] = product * (1.0 + _GIVE) + _GIVE if i == j else product
        return self._products[key]
