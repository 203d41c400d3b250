"""Every sensor fault, on each kind of sensor."""

import numpy as np
import pytest
from sensing import PERFECT, Watched, sensed

pytestmark = pytest.mark.parametrize("kind", PERFECT)
MOVING = {"chaser": {"relative": {"r_m": [-420, 0, 0], "v_m_s": [0, 0.1, 0]}}}


def watch(kind, **fault):
    """The fault lasts from the fourth of ten measurements to the seventh. A twin is spared it."""
    sensor = PERFECT[kind] | {"rate_hz": 1, "latency_s": 0}
    entry = {"at_s": 3, "duration_s": 4, "sensor": "ill"} | fault
    entry["kind"] = f"sensor_{entry.pop('name')}"
    scenario = sensed(sensor | {"name": "ill"}, sensor, **MOVING, fault=[entry])
    watched = Watched(scenario, range(10))
    assert watched.acted == {entry["kind"]: 4}
    is_ill = np.array([each.sensor == 0 for each in watched.of(kind)])
    seen = watched.positions(kind)
    assert seen[~is_ill] == pytest.approx(watched.true_positions(), abs=2e-3)
    return watched, seen[is_ill], seen[~is_ill]


def test_dropout(kind):
    watched, ill, well = watch(kind, name="dropout")
    assert np.array_equal(ill, well[[0, 1, 2, 7, 8, 9]])
    assert watched.coverage[2:] == [[3, "ill", "dropout"], [7, "ill", "tracking"]]


def test_stuck(kind):
    watched, ill, well = watch(kind, name="stuck")
    assert np.array_equal(ill, well[[0, 1, 2, 2, 2, 2, 2, 7, 8, 9]])
    assert [each.time_ns / 1e9 for each in watched.of(kind)[::2]] == list(range(10))


def test_nan(kind):
    _, ill, _ = watch(kind, name="nan")
    assert np.flatnonzero(np.isnan(ill).any(axis=1)).tolist() == [3, 4, 5, 6]


@pytest.mark.parametrize(
    ("fault", "sizes", "is_steady"),
    [
        ({"name": "bias", "size_m": 2}, [2, 2, 2, 2], True),
        ({"name": "outlier", "size_m": 2}, [2, 2, 2, 2], False),
        ({"name": "velocity_bias", "size_m_s": 0.5}, [0, 0.5, 1, 1.5], True),
        ({"name": "drift", "rate_m_s": 0.5}, [0, 0.5, 1, 1.5], True),
    ],
)
def test_the_apparent_position_moves(kind, fault, sizes, is_steady):
    _, ill, well = watch(kind, **fault)
    moved = ill - well
    lengths = np.linalg.norm(moved, axis=1)
    if kind == "camera" and fault["name"] != "drift":  # it sees only the part across its line
        assert np.all(lengths[3:7] <= np.multiply(sizes, 1.01))
        assert lengths[6] > 0.1
    else:
        assert lengths[3:7] == pytest.approx(sizes, abs=2e-3)
    assert not lengths[[0, 1, 2, 7, 8, 9]].any()
    assert (moved[4] @ moved[6] > 0.999 * lengths[4] * lengths[6]) == is_steady
    if fault["name"] == "drift":
        assert moved[6] @ well[6] / 420 == pytest.approx(0 if kind == "camera" else 1.5, abs=0.01)
