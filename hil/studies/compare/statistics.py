"""The 95% intervals of a difference between two campaigns: always the second less the first."""

import math

from scipy import special

_UPPER = 0.975
_Z = float(special.ndtri(_UPPER))

Interval = list[float] | None


class Moments:
    """The mean and the variance of values that are not kept, by Welford's method."""

    def __init__(self) -> None:
        self.count = 0
        self.mean = self._squares = 0.0

    def add(self, value: float) -> None:
        self.count += 1
        step = value - self.mean
        self.mean += step / self.count
        self._squares += step * (value - self.mean)

    def variance_of_mean(self) -> float:
        return self._squares / (self.count - 1) / self.count


def _student(middle: float, variance: float, freedom: float) -> Interval:
    half = float(special.stdtrit(freedom, _UPPER)) * math.sqrt(variance)
    return [middle - half, middle + half]


def paired_means(differences: Moments) -> Interval:
    """Student's interval for the mean of the differences, seed by seed. It needs two seeds."""
    if differences.count < 2:
        return None
    return _student(differences.mean, differences.variance_of_mean(), differences.count - 1)


def independent_means(first: Moments, second: Moments) -> Interval:
    """Welch's interval, which lets the two spreads differ. It needs two runs of each."""
    if min(first.count, second.count) < 2:
        return None
    variance = first.variance_of_mean() + second.variance_of_mean()
    if variance == 0.0:
        return [second.mean - first.mean] * 2
    weights = sum(
        (each.variance_of_mean() / variance) ** 2 / (each.count - 1) for each in (first, second)
    )
    return _student(second.mean - first.mean, variance, 1.0 / weights)


def paired_shares(only_first: int, only_second: int, pairs: int) -> Interval:
    """Bonett and Price's interval, from the seeds at which only one campaign has the outcome."""
    lost, gained = (only_first + 1) / (pairs + 2), (only_second + 1) / (pairs + 2)
    half = _Z * math.sqrt((lost + gained - (gained - lost) ** 2) / (pairs + 2))
    return [max(gained - lost - half, -1.0), min(gained - lost + half, 1.0)]


def _wilson_reaches(count: int, runs: int) -> tuple[float, float]:
    """How far Wilson's interval reaches below a share, and above it."""
    middle = (count + _Z**2 / 2) / (runs + _Z**2)
    half = _Z * math.sqrt(count * (runs - count) / runs + _Z**2 / 4) / (runs + _Z**2)
    return count / runs - (middle - half), middle + half - count / runs


def independent_shares(first: int, first_runs: int, second: int, second_runs: int) -> Interval:
    """Newcombe's interval, which joins the two shares' Wilson intervals and holds near 0 and 1."""
    first_below, first_above = _wilson_reaches(first, first_runs)
    second_below, second_above = _wilson_reaches(second, second_runs)
    difference = second / second_runs - first / first_runs
    return [
        difference - math.hypot(second_below, first_above),
        difference + math.hypot(second_above, first_below),
    ]
