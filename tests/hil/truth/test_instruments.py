"""The lidar, the camera and GNSS, against geometry and statistics worked out here."""

import numpy as np
import pytest
from reference import MU, in_vvlh, sun_direction
from scipy.integrate import solve_ivp
from sensing import CAMERA, GNSS, LIDAR, PERFECT, Watched, sensed

from hil.scenario.loader import load_scenario
from hil.truth.instruments import Lidar

LOW = {"target": {"elements": {"a_km": 6778, "i_deg": 30}}}
MOVING = {"chaser": {"relative": {"r_m": [-420, 30, 60], "v_m_s": [0.5, 0.2, -0.3]}}}
EACH_SECOND = {"rate_hz": 1, "latency_s": 0}


def kepler(r, v, times):
    def rates(_, state):
        return [*state[3:], *(-MU * state[:3] / np.linalg.norm(state[:3]) ** 3)]

    solved = solve_ivp(rates, (0, times[-1]), [*r, *v], "DOP853", times, rtol=1e-13, atol=1e-9)
    return solved.y[:3].T


@pytest.mark.parametrize("kind", ["lidar", "gnss"])
def test_a_late_measurement_is_of_its_own_time_and_goes_in_the_first_frame_after(kind):
    sensor = PERFECT[kind] | {"rate_hz": 0.8, "latency_s": 2.5}
    watched = Watched(sensed(sensor, **LOW, **MOVING), range(0, 61, 5))
    times, start = np.arange(47) * 1.25, watched.truth[0]
    sent = [(at, each.time_ns / 1e9) for at, each in watched.sent if hasattr(each, "sensor")]
    assert sent == [(5 * np.ceil((time + 2.5) / 5), time) for time in times]
    true = kepler(start.r, start.v, times) - kepler(start.target_r, start.target_v, times)
    assert watched.positions(kind) == pytest.approx(true, abs=1e-5)


def test_a_long_frame_takes_the_newest_eight():
    watched = Watched(sensed(LIDAR | {"rate_hz": 100}), [0, 100, 100.05])
    expected = [*range(9943, 9951), *range(9951, 9956)]
    assert [each.time_ns // 10**7 for each in watched.of("lidar")] == expected


def errors_of(watched, kind):
    """Along the line of sight, the sensor's y axis and its z axis, in metres."""
    error = watched.positions(kind) - watched.true_positions()
    x, y = (
        np.array([getattr(e, name) for e in watched.of(kind)]) for name in ("direction", "across")
    )
    return np.einsum("tj,atj->ta", error, np.array([x, y, np.cross(x, y)]))


def test_the_noise_is_as_declared():
    sensors = (
        each | EACH_SECOND | {"bias_m": 0} if each is GNSS else each | EACH_SECOND
        for each in (LIDAR, CAMERA, GNSS)
    )
    watched = Watched(sensed(*sensors), range(1500))
    assert errors_of(watched, "lidar").std(axis=0) == pytest.approx([0.22, 0.42, 0.42], rel=0.08)
    assert errors_of(watched, "camera").std(axis=0)[1:] == pytest.approx([0.063] * 2, rel=0.08)
    white = watched.positions("gnss") - watched.true_positions()
    assert white.std(axis=0) == pytest.approx([0.1] * 3, rel=0.08)


@pytest.mark.parametrize(
    ("key", "value", "sigmas"),
    [
        ("range_bias_m", 0.5, [0.5, 0, 0]),
        ("range_scale", 0.01, [4.2, 0, 0]),
        ("bearing_bias_rad", 1e-4, [0, 0.042, 0.042]),
        ("mounting_m", 0.05, [0.05] * 3),
    ],
)
def test_a_lidars_biases_are_fixed_in_its_own_axes_and_of_their_declared_size(key, value, sigmas):
    sensor = PERFECT["lidar"] | {"rate_hz": 0.002, "latency_s": 0, key: value}
    scenario = load_scenario(sensed(sensor, navigation={"prior_position_m": 0}))
    turned = errors_of(Watched(scenario, [0, 500, 1000]), "lidar")
    assert turned[2] == pytest.approx(turned[0], abs=1e-3 * max(sigmas))
    figures, truth = scenario.sensor[0], Watched(scenario, [0]).truth[0]
    line, drawn = -np.array(truth.relative_r) / 420, []
    mount = Watched(scenario, [0]).rig.sensors.mount
    for seed in range(800):
        lidar = Lidar("lidar", {k: v for k, v in figures.items() if k != "kind"}, seed, mount)
        lidar.look(truth)
        read = lidar.measure(0, truth, (0.0, 0.0, 0.0))
        error = read.distance * np.array(read.vector) - 420 * line
        drawn.append([error @ axis for axis in (line, lidar.pose.y, lidar.pose.z)])
    assert np.std(drawn, axis=0) == pytest.approx(sigmas, rel=0.1, abs=1e-4)


def test_the_bias_of_gnss_is_stationary_and_forgets_in_its_correlation_time():
    sensor = PERFECT["gnss"] | {"bias_m": 2, "correlation_s": 3}
    watched = Watched(sensed(sensor), range(3000))
    bias = watched.positions("gnss") - watched.true_positions()
    assert bias.std() == pytest.approx(2, rel=0.06)
    assert np.mean(bias[3:] * bias[:-3]) / bias.var() == pytest.approx(np.exp(-1), abs=0.05)


def test_one_sensor_leaves_the_noise_of_another_alone():
    alone, second = (Watched(sensed(*each), range(5)) for each in ([GNSS], [LIDAR, GNSS]))
    assert np.array_equal(alone.positions("gnss"), second.positions("gnss"))


def test_a_camera_is_blind_in_eclipse_and_toward_the_sun():
    times = np.arange(0, 5600, 20)
    camera = CAMERA | {"rate_hz": 0.05, "sun_exclusion_deg": 60}
    watched = Watched(sensed(camera, **LOW), times.tolist())
    sun, target = (
        sun_direction(watched.scenario.epoch, times),
        np.array([each.target_r for each in watched.truth]),
    )
    height = np.sum(target * sun, axis=1)
    is_dark = (height < 0) & (np.sum(target**2, axis=1) - height**2 < 6378137.0**2)
    line = -watched.true_positions()
    is_dazzled = np.sum(line * sun, axis=1) > 0.5 * np.linalg.norm(line, axis=1)
    states = np.where(is_dark, "eclipse", np.where(is_dazzled, "sun", "tracking"))
    changes = [0, *np.flatnonzero(states[1:] != states[:-1]) + 1]
    assert set(states) == {"eclipse", "sun", "tracking"}
    assert watched.coverage == [[times[at], "camera", states[at]] for at in changes]
    assert [each.time_ns / 1e9 for each in watched.of("camera")] == list(
        times[states == "tracking"]
    )


@pytest.mark.parametrize("kind", PERFECT)
def test_each_is_blind_outside_its_ranges(kind):
    sensor = PERFECT[kind] | EACH_SECOND | {"min_range_m": 395, "max_range_m": 415}
    closing = {"chaser": {"relative": {"r_m": [-420, 0, 0], "v_m_s": [2, 0, 0]}}}
    watched = Watched(sensed(sensor, **closing), range(20))
    assert [row[::2] for row in watched.coverage] == [
        [0, "too_far"],
        [3, "tracking"],
        [13, "too_near"],
    ]
    assert len(watched.of(kind)) == 10


@pytest.mark.parametrize(("degrees", "state"), [(19.5, "tracking"), (20.5, "outside_field")])
def test_a_lidar_looks_where_the_estimate_says(degrees, state):
    rig = Watched(sensed(LIDAR), [0]).rig
    truth = rig.world.now
    aside = 420 * np.tan(np.radians(degrees)) * np.divide(truth.target_r, 42164e3)
    rig.sensors.mount.follow(truth, tuple(np.add(truth.relative_r, aside).tolist()))
    rig.advance(10**9)
    assert rig.log.tables["coverage"][-1][2] == state


@pytest.mark.parametrize(("r_m", "axis"), [([-420, 0, 0], [0, -1, 0]), ([0, 420, 0], [0, 0, -1])])
def test_the_y_axis_is_the_orbit_normal_or_near_that_the_radial(r_m, axis):
    scenario = sensed(PERFECT["camera"], chaser={"relative": {"r_m": r_m}})
    watched = Watched(scenario | {"navigation": {"prior_position_m": 0}}, [0])
    truth = watched.truth[0]
    assert truth.in_vvlh(watched.of("camera")[0].across) == pytest.approx(axis, abs=1e-9)


def test_the_hand_over_has_its_declared_errors_in_the_rotating_axes():
    priors = {"prior_position_m": 3, "prior_velocity_m_s": 1e-3, "prior_range_share": 0.02}
    scenario, errors = load_scenario(sensed(LIDAR, **LOW, navigation=priors)), []
    for seed in range(300):
        watched = Watched(scenario, [0], seed)
        given, target = (
            watched.of("handover")[0],
            np.r_[watched.truth[0].target_r, watched.truth[0].target_v],
        )
        errors.append(np.ravel(in_vvlh(target + np.r_[given.relative_r, given.relative_v], target)))
    assert np.mean(errors, axis=0)[0] == pytest.approx(-420, abs=2)
    assert np.std(errors, axis=0) == pytest.approx([np.hypot(3, 8.4), 3, 3, *[1e-3] * 3], rel=0.15)
