"""Figures from the RPO method note."""

from datetime import UTC, datetime

import numpy as np
import pytest
from reference import MU, RADIUS, angles_deg, from_elements, integrate, sun_direction

from fsw.astro.relative import ClohessyWiltshire, linear_model
from fsw.astro.sun import sun_position


def test_the_curtis_two_impulse_rendezvous():
    model, r, v = ClohessyWiltshire(0.00115697, 8 * 3600.0), (2e4, -2e4, -2e4), (20.0, 5.0, 20.0)
    leaving = np.linalg.solve(model.response(), np.negative(model.propagate(r, (0.0, 0.0, 0.0))[0]))
    arriving = model.propagate(r, tuple(leaving.tolist()))[1]
    assert leaving - v == pytest.approx((-66.75115, -13.02972, -29.35751), abs=1e-4)
    assert np.negative(arriving) == pytest.approx((0.47235, -24.49302, -25.82082), abs=1e-4)


@pytest.mark.parametrize(
    ("e", "end"), [(0.1, (-2896.466, 10, 207.889)), (0.7, (-10180.316, 10, 3413.734))]
)
def test_the_yamanaka_ankersen_cases(e, end):
    a = (RADIUS + 500e3) / (1 - e)
    r, v = map(tuple, from_elements(a, e, 30, 0, 0, 45).reshape(2, 3).tolist())
    period, start = 2 * np.pi * float(np.sqrt(a**3 / MU)), ((100.0, 10.0, 10.0), (0.1, 0.1, 0.1))
    assert linear_model(MU, r, v, 2 * period).propagate(*start)[0] == pytest.approx(end, abs=0.01)
    part_way = linear_model(MU, r, v, 0.7 * period).propagate(*start)
    r, v = map(tuple, integrate([*r, *v], 0.7 * period).reshape(2, 3).tolist())
    assert linear_model(MU, r, v, 1.3 * period).propagate(*part_way)[0] == pytest.approx(
        end, abs=0.01
    )


def test_the_phasing_equations_hold_15_degrees_apart():
    a = 42164e3
    n = float(np.sqrt(MU / a**3))
    start = from_elements(a, 0, 0, 0, 0, 15)
    start[3:] *= 1 + 2.286 / (n * a)
    end = integrate(start, 2 * np.pi / n)
    x, _, z = ClohessyWiltshire(n, 2 * np.pi / n).propagate(
        (a * np.pi / 12, 0.0, 0.0), (2.286, 0.0, 0.0)
    )[0]
    assert abs(a - z - np.linalg.norm(end[:3])) == pytest.approx(6, abs=1)
    assert abs(x - a * np.arctan2(end[1], end[0])) == pytest.approx(1800, abs=100)


def test_the_sun_agrees_with_erfa():
    seconds = np.linspace(-50, 99, 2000) * 365.25 * 86400
    ours = [sun_position(each) for each in seconds.tolist()]
    assert (
        angles_deg(ours, sun_direction(datetime(2000, 1, 1, 12, tzinfo=UTC), seconds)).max() < 0.02
    )
