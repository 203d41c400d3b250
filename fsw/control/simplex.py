"""A bounded-variable primal simplex on six rows.

It mixes columns to meet a request: first with the least shortfall, and then at the least cost.
Ranking the two, in place of weighing them, suits any layout and scale. It starts with the whole
request as shortfall, so every iterate is within the bounds.
"""

import math
from typing import Final

from fsw.control.wrench import NOTHING, Wrench, along_axis

_ROWS: Final = 6
# A tumble is worse than a late burn, so a shortfall of torque counts this many times.
_TORQUE_WEIGHT: Final = 10.0
# Columns are of about unit size, so this is far above rounding and far below any real gain.
_TOLERANCE: Final = 1e-9
# While there is a shortfall, columns are tried in the order that this price for it gives.
_SHORTFALL_PRICE: Final = 4.0
# After so many steps in a row that move nothing, Bland's rule takes over. That cannot cycle.
_MOST_STALLS: Final = 12


class Column:
    """One variable: what a unit of it gives and costs, and the most there may be of it."""

    def __init__(self, effect: Wrench, cost: float, most: float, penalty: float = 0.0) -> None:
        self.effect: Final = effect
        self.cost: Final = cost
        self.most: Final = most
        self.penalty: Final = penalty


# Each row's shortfall, in its positive and then its negative sense.
_SHORTFALLS: Final = [
    Column(along_axis(row, sign), 0.0, math.inf, 1.0 if row < 3 else _TORQUE_WEIGHT)
    for row in range(_ROWS)
    for sign in (1.0, -1.0)
]


class Simplex:
    """One problem. After `solve`, `values` begins with the amount of each column.

    `prices` is what one more unit of each part of the request would cost.
    """

    def __init__(self, columns: list[Column], request: Wrench) -> None:
        self._count: Final = len(columns)
        self._columns: Final = columns + _SHORTFALLS
        self.values: Final = [0.0] * len(self._columns)
        # Which way each variable can leave its bound. It is 0 for those in the basis.
        self._freedom: Final = [1.0 if each.most > 0.0 else 0.0 for each in self._columns]
        self._basis: Final[list[int]] = []
        self._inverse: Final[list[Wrench]] = []
        self._stalls = 0
        self.prices = NOTHING
        self.iterations = 0
        for row in range(_ROWS):
            wanted = _SHORTFALLS[2 * row].effect.dot(request)
            index = len(columns) + 2 * row + (1 if wanted < 0.0 else 0)
            self._basis.append(index)
            self._inverse.append(self._columns[index].effect)
            self.values[index], self._freedom[index] = abs(wanted), 0.0

    def solve(self, cap: int) -> bool:
        """Take at most `cap` steps. Gives whether the answer is the best one."""
        while (entering := self._entering()) >= 0:
            if self.iterations == cap:
                return False
            self.iterations += 1
            self._step(entering)
        return True

    def shortfall(self) -> float:
        total = 0.0
        for index in range(self._count, len(self._columns)):
            total += self.values[index]
        return total

    def _entering(self) -> int:
        """The variable whose move gains most, or -1 if none gains."""
        penalties = prices = NOTHING
        for row in range(_ROWS):
            basic = self._columns[self._basis[row]]
            if basic.penalty > 0.0:
                penalties = penalties.plus(self._inverse[row], basic.penalty)
            else:
                prices = prices.plus(self._inverse[row], basic.cost)
        self.prices = prices
        best, best_gain = -1, -math.inf
        for index, column in enumerate(self._columns):
            freedom = self._freedom[index]
            if freedom == 0.0:
                continue
            relief = freedom * (penalties.dot(column.effect) - column.penalty)
            if relief < -_TOLERANCE:
                continue
            saving = freedom * (prices.dot(column.effect) - column.cost)
            if relief <= _TOLERANCE and saving <= _TOLERANCE:
                continue
            if self._stalls >= _MOST_STALLS:
                return index
            gain = _SHORTFALL_PRICE * relief + saving
            if gain > best_gain:
                best, best_gain = index, gain
        return best

    def _step(self, entering: int) -> None:
        """Move a variable until it, or one in the basis, meets a bound."""
        column, freedom, values = self._columns[entering], self._freedom[entering], self.values
        rates = [freedom * row.dot(column.effect) for row in self._inverse]
        leaving, length = -1, column.most
        for row, rate in enumerate(rates):
            if abs(rate) <= _TOLERANCE:
                continue
            basic = self._basis[row]
            room = values[basic] if rate > 0.0 else self._columns[basic].most - values[basic]
            limit = max(room, 0.0) / abs(rate)
            if limit < length or (limit == length and self._wins_tie(row, leaving, rates)):
                leaving, length = row, limit
        if length == math.inf:  # only rounding can make such a move look like a gain
            self._freedom[entering] = 0.0
            return
        self._stalls = self._stalls + 1 if length == 0.0 else 0
        for row, rate in enumerate(rates):
            values[self._basis[row]] -= rate * length
        values[entering] += freedom * length
        if leaving < 0:
            self._rest_at_bound(entering, freedom > 0.0)
            return
        self._rest_at_bound(self._basis[leaving], rates[leaving] < 0.0)
        self._basis[leaving], self._freedom[entering] = entering, 0.0
        pivot = NOTHING.plus(self._inverse[leaving], freedom / rates[leaving])
        for row, rate in enumerate(rates):
            self._inverse[row] = (
                pivot if row == leaving else self._inverse[row].plus(pivot, -freedom * rate)
            )

    def _wins_tie(self, row: int, rival: int, rates: list[float]) -> bool:
        if rival < 0:
            return False
        if self._stalls >= _MOST_STALLS:
            return self._basis[row] < self._basis[rival]
        return abs(rates[row]) > abs(rates[rival])

    def _rest_at_bound(self, index: int, is_upper: bool) -> None:
        self.values[index] = self._columns[index].most if is_upper else 0.0
        self._freedom[index] = -1.0 if is_upper else 1.0
