"""The faults that the truth has beside a step in position: drift, velocity bias, manoeuvre."""

from collections import Counter

import numpy as np
import pytest
from harness import states
from oem import OrbitEphemerisMessage
from short_hop import SHORT_HOP

import hil
from hil.bench.cues import device_faults
from hil.bench.setup import build_rig
from hil.scenario.loader import load_scenario
from hil.truth.faults import DeviceFaults

R, V = (300.0, 0.0, -400.0), (0.1, 0.2, 0.3)
SECOND = 10**9
COAST = SHORT_HOP | {"errors": {}, "step": [{"kind": "coast", "duration_s": 60}]}


def sensor_with(*faults, seed=0):
    scenario = load_scenario(SHORT_HOP | {"fault": list(faults)})
    return DeviceFaults(device_faults(scenario), seed, Counter())


def manoeuvre(at_s, dv_m_s):
    return {"fault": [{"kind": "target_manoeuvre", "at_s": at_s, "dv_m_s": dv_m_s}]}


def test_a_drift_lengthens_the_range_and_nothing_else():
    sensor = sensor_with({"kind": "sensor_drift", "at_s": 10, "rate_m_s": 0.5, "duration_s": 101})
    assert sensor.measured(9 * SECOND, R, V) == (True, R, V)
    assert sensor.measured(110 * SECOND, R, V) == (True, pytest.approx((330, 0, -440)), V)
    assert sensor.measured(111 * SECOND, R, V) == (True, R, V)


def test_a_velocity_bias_keeps_one_direction_that_the_seed_gives():
    fault = {"kind": "sensor_velocity_bias", "at_s": 0, "size_m_s": 0.25}
    sensor = sensor_with(fault)
    _, r, v = sensor.measured(0, R, V)
    assert (r, np.linalg.norm(np.subtract(v, V))) == (R, pytest.approx(0.25))
    assert sensor.measured(SECOND, R, V)[2] == v
    assert sensor_with(fault, seed=1).measured(0, R, V)[2] != v


def test_a_velocity_bias_leaves_the_draws_of_an_outlier_alone():
    outlier = {"kind": "sensor_outlier", "at_s": 0, "size_m": 9, "duration_s": 5}
    both = sensor_with({"kind": "sensor_velocity_bias", "at_s": 0, "size_m_s": 1}, outlier)
    assert both.measured(0, R, V)[1] == sensor_with(outlier).measured(0, R, V)[1]


def test_a_manoeuvre_is_a_jump_that_the_tables_and_the_oem_have_both_sides_of():
    dv = np.array([0.003, -0.002, 0.001])
    result = hil.run(COAST | manoeuvre(20.5, dv), out="run")
    assert result.summary["faults"] == {"target_manoeuvre": 1}
    assert hil.load("run") == result
    (before,) = np.flatnonzero(result.trajectory["t_s"] == 20.5)
    assert result.trajectory["t_s"][before + 1] < 20.5001
    relative = np.column_stack([result.relative[f"v{axis}_m_s"] for axis in "xyz"])
    assert relative[before + 1] - relative[before] == pytest.approx(-dv, abs=1e-6)
    assert len(OrbitEphemerisMessage.open("run/chaser.oem").segments) == 1
    early, late = (list(each.states) for each in OrbitEphemerisMessage.open("run/target.oem"))
    assert early[-1].epoch == late[0].epoch
    assert 1e3 * late[0].vector == pytest.approx(states(result, "target")[before + 1], abs=1e-6)
    jump = 1e3 * np.linalg.norm((late[0].vector - early[-1].vector).reshape(2, 3), axis=1)
    assert jump == pytest.approx([0, np.linalg.norm(dv)], abs=1e-7)


def test_the_least_range_is_at_a_manoeuvre_that_turns_the_approach_round():
    closing = COAST | {"chaser": {"relative": {"r_m": [-420, 0, 0], "v_m_s": [1, 0, 0]}}}
    rig = build_rig(load_scenario(closing | manoeuvre(20.5, [2, 0, 0])), 0)
    rig.advance(60 * SECOND)
    assert rig.score.min_range == pytest.approx(399.5, abs=0.01)
    # An arrival is judged by coasting back, which must not carry the new velocity with it.
    assert rig.world.coasted_back_to(10.0).miss_of((0.0, 0.0, 0.0))[0] == pytest.approx(
        -410, abs=0.01
    )


@pytest.mark.parametrize(
    ("fault", "acted"),
    [
        ({"kind": "task_crash", "at_s": 20}, 1),
        ({"kind": "task_crash", "at_s": 20, "task": "nonesuch"}, 0),
        ({"kind": "target_manoeuvre", "at_s": 1000, "dv_m_s": [1, 0, 0]}, 0),
    ],
)
def test_a_fault_counts_only_if_it_acted(fault, acted):
    summary = hil.run(COAST | {"fault": [fault]}).summary
    assert summary["faults"] == {fault["kind"]: acted}
    assert summary["status"] == ("aborted" if acted else "complete")


@pytest.mark.parametrize(
    ("fault", "said"),
    [
        ({"kind": "sensor_drift"}, "rate_m_s: is required for sensor_drift"),
        ({"kind": "sensor_bias", "size_m": 1, "size_m_s": 1}, "size_m_s: does not apply"),
        ({"kind": "target_manoeuvre", "dv_m_s": [1, 0]}, "dv_m_s: must be three numbers"),
    ],
)
def test_a_fault_takes_just_its_own_keys(fault, said):
    with pytest.raises(ValueError, match=said):
        sensor_with(fault | {"at_s": 1})
