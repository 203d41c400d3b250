"""The figures of docs/navigation.md. `make campaigns` flies these."""

import math
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from linear_bound import position_variances
from sensor_missions import CAMERA_APPROACH, LIDAR_APPROACH, first_event, hover

import hil

pytestmark = pytest.mark.campaign
RUNS = 200
# The seconds in which the lidar's approach is at about 2 km, 300 m and 30 m.
WINDOWS = {"2 km": (100, 400), "300 m": (2500, 2800), "30 m": (5400, 10800)}


def each_seed(function):
    with ProcessPoolExecutor() as pool:
        return np.array(list(pool.map(function, range(RUNS))))


def lidar_run(seed):
    result = hil.run(LIDAR_APPROACH, seed=seed)
    times, variances = position_variances(result, 6778137.0, 4.0, 40.0, 0.01, math.radians(0.5))
    logged = result.navigation
    squared = sum(logged[f"error_{axis}_m"] ** 2 for axis in "xyz")
    bound = np.interp(logged["t_s"], times, variances)
    spans = [(start < logged["t_s"]) & (logged["t_s"] < end) for start, end in WINDOWS.values()]
    means = [[squared[span].mean(), bound[span].mean()] for span in spans]
    return [result.ok, result.summary["navigation"]["nees"], *np.ravel(means)]


def test_a_lidar_reaches_the_linear_bound():
    passed, nees, *squares = each_seed(lidar_run).mean(axis=0)
    found = dict(zip(WINDOWS, np.sqrt(squares).reshape(-1, 2).tolist(), strict=True))
    print(f"\nlidar: NEES {nees:.2f}; RMS and bound in m: {found}")
    assert passed == 1
    assert 5 < nees < 7
    for error, bound in found.values():
        assert error == pytest.approx(bound, rel=0.1)


def camera_run(seed):
    result = hil.run(CAMERA_APPROACH, seed=seed)
    logged = result.covariance
    share = logged["range_error_m"][-1] / logged["range_m"][-1]
    return [result.ok, share**2, logged["nees"][-1], result.summary["navigation"]["nees"]]


def test_a_camera_alone_finds_the_range():
    passed, squared, last_nees, nees = each_seed(camera_run).mean(axis=0)
    print(f"\ncamera: range {math.sqrt(squared):.2%} RMS, NEES {last_nees:.2f} at the end")
    print(f"and {nees:.2f} on the way; {passed:.1%} pass")
    assert passed >= 0.99
    assert math.sqrt(squared) < 0.015
    assert max(last_nees, nees) < 8


def test_the_debris_inspection_passes():
    campaign = hil.montecarlo("debris-inspection", runs=300)
    summary = campaign.summary
    print(f"\ndebris-inspection: {summary['not_passed']} did not pass; {summary['navigation']}")
    assert summary["not_passed"] <= 3
    assert summary["keep_out_violations"] == 0
    assert not any("violat" in each or "inside" in each for each in campaign.runs["failed_checks"])


def drifting_run(seed):
    rate = 1e-3 * 10 ** (seed / (RUNS - 1))
    drift = {"kind": "sensor_drift", "sensor": "lidar", "at_s": 200, "rate_m_s": rate}
    result = hil.run(hover(drift, seconds=2400), seed=seed)
    caught = first_event(result, "mode: abort") or math.inf
    is_named = "disagree" in result.summary["reason"]
    return [rate * (caught - 200), is_named, len(result.summary["violations"])]


def test_gnss_catches_a_lidar_that_drifts():
    metres, named, violations = each_seed(drifting_run).T
    print(f"\ndrift: caught at {np.median(metres):.2f} m, and {metres.max():.2f} m at worst")
    assert metres.max() < 2
    assert named.all()
    assert not violations.any()


def healthy_run(seed):
    result = hil.run(hover(seconds=2400), seed=seed)
    alarms = [first_event(result, word) for word in ("lidar", "gnss", "navigation")]
    return [result.ok, alarms != [None] * 3]


def test_sound_sensors_raise_no_alarm():
    passed, warned = each_seed(healthy_run).T
    assert passed.all()
    assert not warned.any()
