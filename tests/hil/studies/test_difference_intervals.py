"""The intervals of `hil compare`, against SciPy and against their exact coverage."""

import itertools

import numpy as np
import pytest
from scipy import stats

from hil.studies.compare import statistics


def moments(values):
    found = statistics.Moments()
    for value in values:
        found.add(value)
    return found


@pytest.mark.parametrize(("count", "other_count"), [(2, 2), (3, 40), (500, 7)])
def test_means_agree_with_scipy(count, other_count):
    random = np.random.default_rng(count)
    first, second = random.normal(4e5, 1, count), random.normal(4e5 + 1, 5, other_count)
    welch = stats.ttest_ind(second, first, equal_var=False).confidence_interval()
    assert statistics.independent_means(moments(first), moments(second)) == pytest.approx(welch)
    moved = first + random.normal(0.1, 0.2, count)
    paired = stats.ttest_rel(moved, first).confidence_interval()
    assert statistics.paired_means(moments(moved - first)) == pytest.approx(paired)


def test_one_run_gives_no_interval_and_no_spread_a_point():
    assert statistics.paired_means(moments([1])) is None
    assert statistics.independent_means(moments([1]), moments([1, 2])) is None
    assert statistics.independent_means(moments([1, 1]), moments([3, 3])) == [2, 2]


@pytest.mark.parametrize("counts", [(48, 80, 56, 70), (10, 10, 0, 20), (300, 300, 300, 300)])
def test_independent_shares_join_scipys_wilson_intervals(counts):
    first, second = stats.binomtest(*counts[:2]), stats.binomtest(*counts[2:])
    one, other = (
        np.subtract(each.proportion_ci(method="wilson"), each.statistic) for each in (first, second)
    )
    expected = second.statistic - first.statistic + np.hypot(other, one[::-1]) * [-1, 1]
    assert statistics.independent_shares(*counts) == pytest.approx(expected)


@pytest.mark.parametrize(("lost", "gained"), [(0.1, 0.1), (0.3, 0.05), (0.02, 0.6), (0.2, 0)])
def test_paired_shares_cover_the_truth_about_95_times_in_100(lost, gained):
    pairs = 60
    tables = [
        (a, b, pairs - a - b) for a, b in itertools.product(range(61), repeat=2) if a + b <= 60
    ]
    chances = stats.multinomial.pmf(tables, pairs, [lost, gained, 1 - lost - gained])
    low, high = np.transpose([statistics.paired_shares(a, b, pairs) for a, b, _ in tables])
    assert 0.935 < chances[(low <= gained - lost) & (gained - lost <= high)].sum() < 0.98
