"""A campaign's statistics, on made-up numbers whose answers are known."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from hil.studies.campaign.spill import BLOCK_ROWS, Spill, at_ranks
from hil.studies.campaign.statistics import describe, describe_blocks


def spilled(**columns):
    table = Spill(columns)
    for row in zip(*columns.values(), strict=True):
        table.add(dict(zip(columns, row, strict=True)))
    return table


@settings(max_examples=40)
@given(st.lists(st.floats(allow_nan=False) | st.sampled_from([0.0, -0.0, 1.0]), min_size=1))
def test_selection_agrees_with_sorting(values):
    blocks = np.array_split(np.array(values), 3)
    assert at_ranks(lambda: blocks, range(len(values))) == sorted(values)


@pytest.mark.parametrize("count", [2, 21, 300])
def test_the_figures_are_numpys_to_the_bit(count):
    values = np.random.default_rng(count).normal(size=count)
    found = describe(values)
    assert (found["mean"], found["sd"]) == (values.mean(), values.std(ddof=1))
    assert found["p95"] == np.percentile(values, 95)


@pytest.mark.parametrize("rows", [BLOCK_ROWS, 3 * BLOCK_ROWS + 5])
def test_statistics_of_spilled_columns_are_exact(rows):
    random = np.random.default_rng(rows)
    columns = {"tied": random.integers(-3, 9, rows) * 1.0, "far": 7e6 + random.normal(size=rows)}
    columns["far"][::7] = np.nan
    table = spilled(**columns)
    for name, column in columns.items():
        found, values = describe_blocks(table.values(name)), column[np.isfinite(column)]
        assert [found[key] for key in ("min", "p95", "max")] == list(
            np.percentile(values, [0, 95, 100])
        )
        assert found["p95_ci95"] == list(stats.quantile_test(values, p=0.95).confidence_interval())
        assert (found["mean"], found["sd"]) == pytest.approx(
            (values.mean(), values.std(ddof=1)), rel=1e-14
        )
