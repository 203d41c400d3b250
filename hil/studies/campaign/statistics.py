"""A campaign's figures, with their 95% confidence intervals."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

_TAIL = 0.025


def share_interval(count: int, runs: int) -> list[float]:
    """Clopper and Pearson's, which holds for rare events too."""
    low = special.betaincinv(count, runs - count + 1, _TAIL) if count else 0.0
    high = special.betaincinv(count + 1, runs - count, 1.0 - _TAIL) if count < runs else 1.0
    return [float(low), float(high)]


def _p95_interval(values: NDArray[np.float64]) -> list[float | None]:
    """From order statistics, for any distribution. The upper end needs 72 runs."""
    ordered, count = np.sort(values), len(values)
    at_most = special.bdtr(np.arange(count), count, 0.95)
    ranks = np.searchsorted(at_most, [_TAIL, 1.0 - _TAIL]) - [1, 0]
    return [float(ordered[rank]) if 0 <= rank < count else None for rank in ranks]


def describe(values: NDArray[np.float64]) -> dict[str, Any]:
    count = len(values)
    if not count:
        unknown = dict.fromkeys(("mean", "sd", "min", "p95", "max"))
        return unknown | {"mean_ci95": [None, None], "p95_ci95": [None, None]}
    mean, sd = float(values.mean()), float(values.std(ddof=1)) if count > 1 else 0.0
    half = float(special.stdtrit(count - 1, 1.0 - _TAIL)) * sd / math.sqrt(count)
    return {
        "mean": mean,
        "sd": sd,
        "min": float(values.min()),
        "p95": float(np.percentile(values, 95)),
        "max": float(values.max()),
        "mean_ci95": [mean - half, mean + half] if count > 1 else [None, None],
        "p95_ci95": _p95_interval(values),
    }
