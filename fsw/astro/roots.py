"""A bracketing root finder that the caller drives, so that it needs no callback."""

from typing import Final

MAX_ROOT_STEPS: Final = 120
# About two roundings, as a share of the root: no bracket can be narrowed further.
_ROUNDING: Final = 4e-16


class Bracket:
    """An interval round a root, narrowed by Chandrupatla's method.

    That takes inverse quadratic steps where they are safe, and otherwise bisects. Use it so:

        bracket = Bracket(a, f(a), b, f(b), tolerance)
        while bracket.open():
            bracket.narrow(f(bracket.trial))

    f(a) and f(b) must differ in sign. It closes after MAX_ROOT_STEPS at the latest.
    """

    def __init__(self, a: float, fa: float, b: float, fb: float, tolerance: float) -> None:
        self._near, self._f_near = a, fa
        self._far, self._f_far = b, fb
        self._tolerance: Final = tolerance
        self.trial = 0.5 * (a + b)
        self.steps = 0

    def open(self) -> bool:
        """Say whether the root still needs narrowing."""
        if self._f_near == 0.0 or self._f_far == 0.0 or self.steps >= MAX_ROOT_STEPS:
            return False
        return abs(self._far - self._near) > 2.0 * self._resolution()

    def root(self) -> float:
        """Return the end of the bracket at which the function is nearer to zero."""
        return self._near if abs(self._f_near) <= abs(self._f_far) else self._far

    def positive_end(self) -> float:
        """Return the end of the bracket at which the function is not negative."""
        return self._near if self._f_near >= 0.0 and self._f_far != 0.0 else self._far

    def narrow(self, value: float) -> None:
        """Take the function's value at `trial`, shrink the bracket, and choose the next trial."""
        self.steps += 1
        if (value > 0.0) == (self._f_near > 0.0):
            c, fc = self._near, self._f_near
        else:
            c, fc = self._far, self._f_far
            self._far, self._f_far = self._near, self._f_near
        self._near, self._f_near = self.trial, value
        a, fa, b, fb = self._near, value, self._far, self._f_far
        fraction = 0.5
        if a != b and c != b and fc != fb and fc != fa and fa != fb:
            along, rise = (a - b) / (c - b), (fa - fb) / (fc - fb)
            if rise * rise < along and (1.0 - rise) * (1.0 - rise) < 1.0 - along:
                fraction = fa / (fb - fa) * fc / (fb - fc)
                fraction += (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
                least = min(0.5, self._resolution() / abs(b - a))
                fraction = min(max(fraction, least), 1.0 - least)
        self.trial = a + fraction * (b - a)

    def _resolution(self) -> float:
        return self._tolerance + _ROUNDING * abs(self._near)


def _polynomial(coefficients: list[float], x: float) -> float:
    value = 0.0
    for coefficient in coefficients:
        value = value * x + coefficient
    return value


def polynomial_roots(coefficients: list[float], low: float, high: float) -> list[float]:
    """Find where a polynomial changes sign between `low` and `high`, in rising order.

    The coefficient of the highest power comes first.
    """
    degree = len(coefficients) - 1
    edges = [low, high]
    if degree > 1:
        # Between two roots of the derivative there is at most one root.
        slope = [coefficients[index] * (degree - index) for index in range(degree)]
        edges = [low, *polynomial_roots(slope, low, high), high]
    roots: list[float] = []
    for index in range(1, len(edges)):
        a, b = edges[index - 1], edges[index]
        at_a, at_b = _polynomial(coefficients, a), _polynomial(coefficients, b)
        if (at_a < 0.0) != (at_b < 0.0):
            bracket = Bracket(a, at_a, b, at_b, 0.0)
            while bracket.open():
                bracket.narrow(_polynomial(coefficients, bracket.trial))
            roots.append(bracket.root())
    return roots
