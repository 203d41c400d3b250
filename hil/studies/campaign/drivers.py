"""Which dispersed key drives each figure of a campaign.

The runs are put into bins by a key's draw. The key's share is the part of the figure's variance
that lies between the bins, less what chance would put there (Kelley's epsilon squared). That needs
no straight line, and no order among choices.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from hil.studies.campaign.draws import DrawScale
from hil.studies.campaign.spill import BLOCK_ROWS, Array, Spill

# The chance that noise alone makes some key stand out, for one figure.
_FALSE_ALARM = 0.01
_MOST_BINS = 20
_FEW_IN_A_BIN = 5
# A figure that spreads by less than this share of its size differs only by rounding.
_ROUNDING = 1e-12

Pairs = Callable[[], Iterator[tuple[Array, Array]]]


class Effect(NamedTuple):
    """What one key does to one figure, and the `chance` that noise would look as strong.

    `draws`, `means` and `counts` are those of the bins that have runs.
    """

    scale: DrawScale
    share: float
    chance: float
    draws: Array
    means: Array
    counts: Array

    def trend(self) -> str:
        """How the figure goes as the draw grows, or with which choice it is highest."""
        if self.scale.labels:
            return f"highest with {self.scale.labels[round(self.draws[self.means.argmax()])]:.60}"
        rise = (self.means - np.minimum.accumulate(self.means)).max()
        fall = (np.maximum.accumulate(self.means) - self.means).max()
        if min(rise, fall) >= 0.5 * max(rise, fall):
            return "rises and falls"
        return "rises" if rise > fall else "falls"

    def record(self) -> dict[str, Any]:
        """As a summary has it."""
        return {"key": self.scale.key, "share": self.share, "trend": self.trend()}


def drivers_of(table: Spill, figure: str, scales: Sequence[DrawScale]) -> list[Effect] | None:
    """The keys that stand out from noise, strongest first. None if the figure does not vary."""
    ends = [(block.min(), block.max()) for block in table.values(figure)() if len(block)]
    if not ends or np.ptp(ends) <= _ROUNDING * np.abs(ends).max():
        return None
    effects = [_effect(paired(table, scale.column, figure), scale) for scale in scales]
    clear = [each for each in effects if each and each.chance * len(scales) < _FALSE_ALARM]
    return sorted(clear, key=lambda each: (-each.share, each.chance))


def paired(table: Spill, first: str, second: str) -> Pairs:
    """The blocks of two columns, in the rows that have both."""

    def blocks() -> Iterator[tuple[Array, Array]]:
        for one, other in zip(table.blocks(first), table.blocks(second), strict=True):
            both = np.isfinite(one) & np.isfinite(other)
            yield one[both], other[both]

    return blocks


def first_pairs(pairs: Pairs, most: int) -> Array:
    """The first pairs, as two rows. Runs are independent, so these are a fair sample."""
    sample = np.empty((2, 0))
    for block in pairs():
        sample = np.hstack([sample, block])[:, :most]
        if sample.shape[1] == most:
            break
    return sample


def _bin_starts(draws: Array, scale: DrawScale) -> Array:
    """Where each bin but the first starts. Each choice has its own, if there are few."""
    if scale.labels:
        return np.arange(1.0, len(scale.labels))
    distinct = np.unique(draws)
    if len(distinct) <= min(_MOST_BINS, len(draws) // 2):
        return distinct[1:]
    bins = min(max(int(math.sqrt(len(draws)) / 1.5), 3), _MOST_BINS)
    return np.sort(draws)[len(draws) * np.arange(1, bins) // bins]


def _effect(pairs: Pairs, scale: DrawScale) -> Effect | None:
    """None if the runs are too few, or too alike, to show one."""
    first_draws, first_values = first_pairs(pairs, BLOCK_ROWS)
    if not len(first_draws):
        return None
    starts, ordered = _bin_starts(first_draws, scale), np.sort(first_values)
    usual, ends = ordered[len(ordered) // 2], np.quantile(ordered, [0.05, 0.95])
    sums = np.zeros((9, len(starts) + 1))
    for draws, values in pairs():
        bins, offsets = np.searchsorted(starts, draws, "right"), values - usual
        ranks = np.searchsorted(ordered, values) + np.searchsorted(ordered, values, "right")
        scores = offsets, ranks, np.clip(values, *ends) - usual
        terms = None, draws, offsets != 0.0, *(each**power for each in scores for power in (1, 2))
        sums += [np.bincount(bins, term, len(starts) + 1) for term in terms]
    counts, draws, unusual, offsets, squares, *tamed = sums[:, sums[0] > 0]
    between, within = len(counts) - 1, counts.sum() - len(counts)
    if not (between and within and unusual.any()):
        return None
    if unusual.sum() < min(_FEW_IN_A_BIN * len(counts), 0.5 * counts.sum()):
        chance = _chance_of_crowding(unusual, counts)
    else:
        # Two F tests, on ranks and on clipped values: a few wild runs must not decide either.
        left = _within(counts, *tamed[:2])
        if counts.mean() >= _FEW_IN_A_BIN:
            left = min(left, _within(counts, *tamed[2:]))
        chance = 2.0 * special.betainc(within / 2, between / 2, left)
    share = 1.0 - _within(counts, offsets, squares) * (between + within) / within
    means = usual + offsets / counts
    return Effect(scale, max(float(share), 0.0), float(chance), draws / counts, means, counts)


def _within(counts: Array, sums: Array, squares: Array) -> float:
    """The part of a sum of squares that lies within the bins."""
    total = squares.sum() - sums.sum() ** 2 / counts.sum()
    left = squares.sum() - (sums**2 / counts).sum()
    return float(np.clip(left / total, 0.0, 1.0)) if total > 0.0 else 1.0


def _chance_of_crowding(events: Array, counts: Array) -> float:
    """A bound on the chance that rare events, such as failures, crowd so into some bins.

    The F test would raise false alarms on so few. Each bin is tried alone, and so is each stretch
    of bins from either end, since failures often begin at a threshold.
    """
    hits, sizes = (
        np.concatenate([each, np.cumsum(each)[1:-1], np.cumsum(each[::-1])[1:-1]])
        for each in (events, counts)
    )
    tails = special.bdtrc(hits - 1, int(events.sum()), sizes / counts.sum())
    return float(tails.min() * len(tails))
