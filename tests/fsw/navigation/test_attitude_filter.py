"""The attitude filter, against the Riccati equation's limit and SciPy's rotations."""

import numpy as np
import pytest
from airframes import airframe
from scipy.linalg import solve_discrete_are
from scipy.spatial.transform import Rotation

from fsw.navigation.attitude_filter import AttitudeFilter

ARCSECOND = np.radians(1 / 3600)
RATE = np.array([0.001, -0.002, 0.0005])
SERVICER = airframe()
# Its tracker looks along -y.
NOISE = np.array([10, 60, 10]) * ARCSECOND


def truth(time):
    return Rotation.from_rotvec(np.multiply.outer(time, RATE))


def quaternions(rotation):
    return np.roll(rotation.as_quat(), 1, axis=-1).tolist()


def errors(estimates, times):
    return (truth(times).inv() * Rotation.from_quat(np.roll(estimates, -1, axis=-1))).as_rotvec()


def flown(seconds, bias):
    """The filter after so long at 2 Hz, and its errors on the way."""
    rng, times = np.random.default_rng(0), np.arange(0, seconds + 0.1, 0.5)
    walk = rng.normal(0, SERVICER.gyro_random_walk * 0.5**0.5, (len(times), 3)).cumsum(axis=0)
    totals = (np.outer(times, RATE + bias) + walk).tolist()
    stars = quaternions(truth(times) * Rotation.from_rotvec(rng.normal(0, NOISE, (len(times), 3))))
    found, estimates = AttitudeFilter(SERVICER, 3.0, 0.0, tuple(stars[0]), tuple(totals[0])), []
    for time, total, q in list(zip(times.tolist(), totals, stars, strict=True))[1:]:
        found.advance(time, tuple(total))
        assert found.correct(time, tuple(q))
        estimates.append(found.estimate().q)
    return found, errors(estimates, times[1:])


def test_it_reaches_the_riccati_limit_and_learns_the_gyros_bias():
    bias = np.radians([10, -20, 5]) / 3600
    found, wrong = flown(2000, bias)
    step, one = [[SERVICER.gyro_random_walk**2 * 0.5 / ARCSECOND**2]], np.eye(1)
    for axis, noise in enumerate(NOISE / ARCSECOND):
        before = solve_discrete_are(one, one, step, [[noise**2]]).item()
        limit = (1 / before + 1 / noise**2) ** -0.5
        assert np.sqrt(np.mean(wrong[400:, axis] ** 2)) / ARCSECOND == pytest.approx(limit, rel=0.1)
    assert found.bias == pytest.approx(bias, abs=4 * SERVICER.gyro_random_walk / 2000**0.5)


def test_it_knows_where_it_was_a_moment_ago():
    attitude, times = flown(30, 0)[0].estimate(), np.array([27.3, 29.2, 30.4])
    assert np.abs(errors([attitude.at(time) for time in times], times)).max() < 120 * ARCSECOND


def test_an_outlier_is_rejected_and_a_run_of_them_is_believed():
    found = flown(30, 0)[0]
    turned = truth(30.0) * Rotation.from_rotvec([0.1, 0, 0])
    assert [found.correct(30.0, tuple(quaternions(turned))) for _ in range(4)] == [0, 0, 0, 1]
    assert errors(found.estimate().q, 30.0) == pytest.approx([0.1, 0, 0], abs=1e-9)
