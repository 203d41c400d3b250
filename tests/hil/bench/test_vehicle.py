"""What the bench does with a vehicle's commands, and what it tells the flight computer."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from scripted_computer import fly_script
from true_vehicles import EXACT, SECOND, servicer

from fsw.link import messages
from fsw.link.pulse_tails import pack_duties, pack_on_times

FORWARD, EXHAUST_M_S = (1, 5, 9, 13), 220 * 9.80665
PORT = {"r_m": [-2, 0, 0], "axis": [-1, 0, 0]}
DONE = {"status": messages.COMPLETE}


def mission(vehicle=EXACT, r_m=(-1000, 0, 0), v_m_s=(0, 0, 0), target=(), **tables):
    return {
        "target": {"elements": {"a_km": 6778, "i_deg": 30}, **dict(target)},
        "chaser": {"relative": {"r_m": r_m, "v_m_s": v_m_s}, "vehicle": servicer(**vehicle)},
        "safety": {"keep_out_m": 1},
        "step": [{"kind": "coast", "duration_s": 10}],
    } | tables


def each_of(thrusters, value):
    return [value * (index in thrusters) for index in range(16)]


def pulses(start_s, thrusters, seconds, closed=0):
    on_times = pack_on_times(each_of(thrusters, seconds))
    return messages.Pulses(0, round(start_s * SECOND), closed, on_times)


def of_kind(heard, kind):
    return [each for each in heard if isinstance(each, kind)]


def as_rotation(reading):
    return Rotation.from_quat([*reading.xyz, reading.w])


def test_a_train_of_pulses_is_one_burn_and_a_row_for_each_thruster():
    script = {5 * period: [pulses(period / 2, FORWARD, 0.25)] for period in range(8)}
    summary, tables, heard = fly_script(mission(), script | {60: [DONE]})
    gained = 8 * 0.25 * 17.3205 / 500
    assert (summary["passed"], summary["ignitions"], summary["contact"]) == (True, 1, None)
    assert summary["delta_v_m_s"] == pytest.approx(gained, rel=1e-4)
    assert summary["fuel_kg"] == pytest.approx(8 * 0.25 * 20 / EXHAUST_M_S)
    assert summary["thrusters"] == {"pulses": 32, "closed": [], "stuck_s": 0, "stuck_m_s": 0}
    rows = sorted(zip(*tables["pulses"].values(), strict=True))
    assert rows == [(0, 3.75, thruster, 2) for thruster in FORWARD]
    assert tables["burns"]["duration_s"].tolist() == [3.75]
    assert 3.75 in tables["trajectory"]["t_s"]
    assert of_kind(heard, messages.Inertial)[-1].velocity == pytest.approx((gained, 0, 0), abs=0.01)


def test_the_inertial_sensors_follow_the_attitude_that_is_logged():
    script = {0: [pulses(0, (2, 10), 1)], 50: [{"actuator": messages.NO_COMMAND}], 100: [DONE]}
    _, tables, heard = fly_script(mission(), script)
    attitude, seen = tables["attitude"], of_kind(heard, messages.StarTracker)
    assert [each.time_ns for each in seen] == [tick * SECOND // 2 for tick in range(21)]
    logged = Rotation.from_quat(np.column_stack([attitude[f"q{each}"] for each in "xyzw"]))
    assert (logged[0].inv() * as_rotation(seen[0])).magnitude() < 2e-3
    # A torque of 6 N m for a second, on 120 kg m^2.
    assert attitude["wx_rad_s"][-1] == pytest.approx(0.05, rel=1e-3)
    assert of_kind(heard, messages.Inertial)[-1].angle[0] == pytest.approx(0.05 * 9.5, abs=2e-3)
    turns = np.degrees((logged[:-1].inv() * logged[1:]).magnitude())
    assert 1 <= turns[:-1].min() <= turns.max() < 1.3


def test_the_flight_computer_is_told_the_nominal_mass():
    summary, tables, heard = fly_script(mission({}), {0: [pulses(0, FORWARD, 1)], 20: [DONE]})
    masses = [each.mass for each in of_kind(heard, messages.Sensor)]
    assert abs(tables["trajectory"]["mass_kg"][0] - 500) > 0.1
    assert (masses[0], masses[-1]) == pytest.approx((500, 500 - summary["fuel_kg"]), abs=1e-9)


def test_a_cut_off_ends_the_pulses_and_a_valve_ends_a_stuck_thruster():
    stuck = {"kind": "thruster_stuck_on", "thruster": 2, "at_s": 1}
    script = {
        0: [pulses(0, FORWARD, 2)],
        3: [{"actuator": messages.CUT_OFF, "start_ns": 350_000_000}],
        15: [pulses(1.5, (), 0, closed=1 << 2)],
        30: [DONE],
    }
    summary = fly_script(mission(fault=[stuck]), script)[0]
    assert summary["fuel_kg"] == pytest.approx((0.35 * 20 + 0.7 * 5) / EXHAUST_M_S)
    assert (summary["thrusters"]["closed"], summary["passed"]) == ([2], True)
    assert summary["thrusters"]["stuck_s"] == pytest.approx(0.7)
    assert summary["faults"]["thruster_stuck_on"] > 0


@pytest.mark.parametrize("status", [messages.COMPLETE, messages.ABORTED])
def test_a_run_that_leaves_a_thruster_firing_does_not_pass(status):
    stuck = {"kind": "thruster_stuck_on", "thruster": 2, "at_s": 0.2}
    summary = fly_script(mission(fault=[stuck]), {5: [{"status": status}]})[0]
    assert "thruster 2 is left stuck on" in summary["failed_checks"][-1]
    assert bool(summary["violations"]) == (status == messages.ABORTED)
    assert summary["drift_range_m"] is None


def test_the_standby_pulses_fire_their_duty_even_if_it_is_under_the_shortest_pulse():
    duties = np.add(each_of(FORWARD, 0.5), each_of((2, 14), 0.01)).tolist()
    armed = messages.StandbyPulses(0, 2 * SECOND, 10 * SECOND, 0, pack_duties(duties))
    summary = fly_script(mission(), {0: [armed], 3: [{"status": messages.ABORTED}]})[0]
    assert (summary["standby_s"], summary["end_s"]) == (2, 12)
    impulse = summary["fuel_kg"] * EXHAUST_M_S
    assert impulse == pytest.approx(10 * (4 * 0.5 + 2 * 0.01) * 5, abs=2 * 0.02 * 5 + 0.01)
    assert impulse > 10 * 4 * 0.5 * 5 + 0.5


@pytest.mark.parametrize(
    "command",
    [
        pulses(0, FORWARD, 2.5),
        messages.Pulses(0, 0, 0, pack_on_times([0.1] * 15)),
        {"actuator": messages.THRUSTER, "duration_ns": SECOND, "direction": (1.0, 0.0, 0.0)},
    ],
)
def test_a_command_that_does_not_suit_the_vehicle_fires_nothing(command):
    summary = fly_script(mission(), {0: [command]})[0]
    assert (summary["status"], summary["fuel_kg"]) == ("link_lost", 0)


def test_the_digest_tells_pulses_apart():
    def digest(*script):
        return fly_script(mission(), {0: script, 1: [DONE]})[0]["digest"]

    commands = [(), [pulses(0, [1], 0.1)], [pulses(0, [1], 0.11)], [pulses(0, [1], 0.1, 4)]]
    assert len({digest(*each) for each in commands}) == 4


def test_a_lidar_turns_with_the_body_and_sees_the_port_only_close_in():
    perfect = dict.fromkeys(("range_bias_m", "range_scale", "mounting_m", "bearing_bias_rad"), 0)
    lidar = {"kind": "lidar", "latency_s": 0, "attitude_range_m": 25, **perfect}
    yaw = {0: [pulses(0, (4, 8, 1, 13), 1)], 100: [DONE]}
    document = mission(r_m=(-20, 0, 0), target={"port": PORT}, sensor=[lidar])
    _, tables, heard = fly_script(document, yaw)
    sights, attitudes = of_kind(heard, messages.Lidar), of_kind(heard, messages.PortAttitude)
    assert sights[0].range == pytest.approx(20 - 0.7, abs=0.07)
    assert tables["coverage"]["state"].tolist() == ["tracking", "outside_field"]
    assert 18 < np.degrees(np.arccos(sights[-1].direction[0])) < 20.2
    # The target's centre lies along its own +x from the chaser's.
    for sight, attitude in zip(sights, attitudes, strict=True):
        from_centre = np.multiply(sight.direction, sight.range) + np.array([0.7, 0, 0])
        assert as_rotation(attitude).apply([20, 0, 0]) == pytest.approx(from_centre, abs=0.2)
    far = mission(r_m=(-26, 0, 0), target={"port": PORT}, sensor=[lidar])
    assert not of_kind(fly_script(far, {10: [DONE]})[2], messages.PortAttitude)


def test_touching_the_port_in_a_step_that_does_not_dock_is_a_violation():
    document = mission(r_m=(-3.1, 0, 0), v_m_s=(0.08, 0, 0), target={"port": PORT})
    summary = fly_script(document, {})[0]
    assert (summary["status"], summary["passed"]) == ("aborted", False)
    assert summary["violations"] == [
        "touched the port at t = 1.3 s in step 0 (coast), which does not dock"
    ]
    assert summary["contact"]["closing_m_s"] == pytest.approx(0.08, abs=1e-4)
    assert (summary["contact"]["inside"], summary["drift_range_m"]) == (False, None)


def docking(r_m=(-3.1, 0, 0), speed=0.08, port=PORT, require=(), **keys):
    return mission(
        r_m=r_m,
        v_m_s=(speed, 0, 0),
        target={"port": port},
        step=[{"kind": "dock", **keys}],
        safety={"keep_out_m": 50},
        require=dict(require),
    )


def test_a_contact_inside_the_envelope_completes_the_run():
    summary = fly_script(docking(require={"contact.angle_deg": {"max": 1}}), {})[0]
    assert (summary["status"], summary["passed"], summary["reason"]) == ("complete", True, "")
    assert summary["end_s"] == pytest.approx(1.25, abs=1e-3)
    assert summary["requirements"][0]["value"] == summary["contact"]["angle_deg"] < 0.1
    assert (summary["contact"]["inside"], summary["drift_range_m"]) == (True, None)
    assert summary["contact"]["envelope"]["rate_deg_s"] == pytest.approx(0.2)


@pytest.mark.parametrize(("z_m", "is_inside"), [(-5, True), (0, False)])
def test_the_cone_of_a_port_that_is_off_centre_lies_about_its_own_axis(z_m, is_inside):
    document = docking((-10, 0, z_m), port={"r_m": [-2, 0, -5], "axis": [-1, 0, 0]})
    assert fly_script(document, {}, until_s=0.3)[0]["keep_out_violation"] != is_inside


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (docking(speed=0.11), "the closing speed was 0.11 m/s, and the limit is 0.1"),
        (docking(speed=0.04), "the closing speed was 0.04 m/s, and the least is 0.05"),
        (docking((-3.1, 0.18, 0)), "the lateral offset was 0.12"),
        (docking((-3.1, 0.06, 0), angle_deg=1), "the angle was 1.1"),
        (docking((-3.1, 0.06, 0), rate_deg_s=0.01), "the angular rate was 0.02"),
    ],
)
def test_a_contact_outside_the_envelope_is_a_violation(document, words):
    summary = fly_script(document, {})[0]
    assert (summary["status"], summary["contact"]["inside"]) == ("aborted", False)
    (line,) = summary["violations"]
    assert f"outside the envelope: {words}" in line


@pytest.mark.parametrize(
    "script",
    [{3: [{"mode": messages.ABORT}]}, {3: [{"status": messages.ABORTED, "mode": messages.SAFE}]}],
)
def test_a_gentle_contact_after_giving_up_neither_passes_nor_violates(script):
    armed = messages.StandbyPulses(0, 5 * SECOND, SECOND, 0, pack_duties([0] * 16))
    summary = fly_script(docking(), {0: [armed]} | script)[0]
    assert (summary["status"], summary["passed"]) == ("aborted", False)
    assert (summary["contact"]["inside"], summary["violations"]) == (True, [])


def test_a_docking_that_ends_without_contact_does_not_pass():
    summary = fly_script(docking(), {3: [DONE]})[0]
    assert summary["failed_checks"] == ["step 0 (dock) ended, and the ports did not meet"]
