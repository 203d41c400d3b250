"""The nearest point to a given one that keeps some linear conditions, by an active-set method."""

import math
from typing import Final

from fsw.astro.work import Work

# Lets conditions that contradict or repeat one another give way a little.
_GIVE: Final = 1e-9
_BROKEN: Final = 1e-9
_MOST_PASSES: Final = 30
_PRODUCTS_PER_UNIT: Final = 100


class Condition:
    """A linear function that must be zero, or not negative: `value` plus `slopes` times x.

    The slopes are those of the variables from `first` on. Both are scaled so that the function
    measures distance.
    """

    def __init__(self, value: float, first: int, slopes: list[float]) -> None:
        square = 0.0
        for slope in slopes:
            square += slope * slope
        self.first: Final = first
        self.slopes: Final = slopes
        self.scale: Final = 1.0 / math.sqrt(square) if square > 1e-60 else 0.0
        self.value: Final = value
        self.binds = False

    def at(self, x: list[float]) -> float:
        total, slopes, first = self.value, self.slopes, self.first
        for index in range(len(slopes)):
            total += slopes[index] * x[first + index]
        return total * self.scale

    def overlap(self, other: "Condition") -> float:
        total, ours, theirs = 0.0, self.slopes, other.slopes
        shift = other.first - self.first
        for index in range(max(0, shift), min(len(ours), len(theirs) + shift)):
            total += ours[index] * theirs[index - shift]
        return total * self.scale * other.scale


class _Active:
    """The conditions that bind, with the Cholesky factor of their overlaps."""

    def __init__(self, origin: list[float]) -> None:
        self._origin: Final = origin
        self.conditions: Final[list[Condition]] = []
        self._factor: Final[list[list[float]]] = []
        self._forward: Final[list[float]] = []

    def bind(self, condition: Condition, give: float) -> int:
        """Add a condition, and return the work that it took."""
        row: list[float] = []
        left, wanted = 1.0 + give, -condition.at(self._origin)
        for index in range(len(self.conditions)):
            total, above = condition.overlap(self.conditions[index]), self._factor[index]
            for k in range(index):
                total -= row[k] * above[k]
            total /= above[index]
            row.append(total)
            left -= total * total
            wanted -= total * self._forward[index]
        pivot = math.sqrt(max(left, _GIVE))
        row.append(pivot)
        self._factor.append(row)
        self._forward.append(wanted / pivot)
        self.conditions.append(condition)
        condition.binds = True
        return 1 + len(row) * (len(condition.slopes) + len(row) // 2) // _PRODUCTS_PER_UNIT

    def release(self, index: int, give: float) -> Work[None]:
        self.conditions[index].binds = False
        later = self.conditions[index + 1 :]
        del self.conditions[index:], self._factor[index:], self._forward[index:]
        for condition in later:
            yield self.bind(condition, give)

    def multipliers(self) -> list[float]:
        found = list(self._forward)
        for index in range(len(found) - 1, -1, -1):
            total = found[index]
            for k in range(index + 1, len(found)):
                total -= self._factor[k][index] * found[k]
            found[index] = total / self._factor[index][index]
        return found

    def point(self, multipliers: list[float]) -> list[float]:
        x = list(self._origin)
        for at, condition in enumerate(self.conditions):
            weight, slopes, first = (
                multipliers[at] * condition.scale,
                condition.slopes,
                condition.first,
            )
            for index in range(len(slopes)):
                x[first + index] += weight * slopes[index]
        return x


def project(
    origin: list[float], equalities: list[Condition], inequalities: list[Condition], give: float
) -> Work[list[float]]:
    """Return the point nearest to `origin` that keeps the conditions, or nearly if none does.

    An inequality may be broken by `give` times the distance that it moves the point.
    """
    active, x = _Active(origin), origin
    give = max(give, _GIVE)
    for condition in inequalities:
        condition.binds = False
    for condition in equalities:
        yield active.bind(condition, _GIVE)
    for _ in range(_MOST_PASSES):
        multipliers = active.multipliers()
        count = len(multipliers)
        yield 1 + count * count // _PRODUCTS_PER_UNIT
        slack, least = -1, 0.0
        for index in range(len(equalities), count):
            if multipliers[index] < least:
                slack, least = index, multipliers[index]
        if slack >= 0:
            yield from active.release(slack, give)
            continue
        x = active.point(multipliers)
        broken, worst = -1, -_BROKEN
        for index in range(len(inequalities)):
            value = 0.0 if inequalities[index].binds else inequalities[index].at(x)
            if value < worst:
                broken, worst = index, value
        yield 1 + (3 * count + len(inequalities) // 2) * len(x) // _PRODUCTS_PER_UNIT
        if broken < 0 or count > len(x):
            break
        yield active.bind(inequalities[broken], give)
    return x
