"""Numbers in words."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hil.results.figures import figure


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.0, "0 kg"),
        (-0.0, "0 kg"),
        (0.00004, "4.00e-05 kg"),
        (-0.0004321, "-0.000432 kg"),
        (0.09996, "0.100 kg"),
        (12.3456, "12.346 kg"),
        (123456.7, "123457 kg"),
        (None, "-"),
    ],
)
def test_a_figure_reads_as_expected(value, text):
    assert figure(value, "kg") == text


@given(st.floats(-300, 15), st.sampled_from([-1, 1]))
def test_a_figure_of_any_size_keeps_three_digits(exponent, sign):
    value = sign * 10.0**exponent
    assert float(figure(value)) == pytest.approx(value, rel=5e-3, abs=0)
