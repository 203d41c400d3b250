from datetime import UTC, datetime

import numpy as np
import pytest
from harness import scenario_file, states
from reference import J2, RADIUS, fly_burns, in_vvlh, integrate, sun_direction
from scipy.optimize import minimize_scalar

import hil
from hil.bench.setup import build_rig
from hil.scenario.loader import load_scenario
from hil.truth.forces import Forces


def test_the_pass_and_its_scores_agree_with_dop853():
    result = hil.run("flyby", seed=3)
    chaser, target, end = (
        states(result, "chaser"),
        states(result, "target"),
        result.summary["end_s"],
    )
    burns = np.column_stack(list(result.burns.values()))
    final, mass = fly_burns(chaser[0], 500, burns, end, 290)
    final_target = integrate(target[0], end)
    assert np.linalg.norm(final[:3] - chaser[-1, :3]) < 1e-3
    assert np.linalg.norm(final_target[:3] - target[-1, :3]) < 1e-3
    assert 500 - mass == pytest.approx(result.summary["fuel_kg"], abs=1e-6)

    def least(point):
        def squared(back):
            offset = in_vvlh(integrate(final, -back), integrate(final_target, -back))[0] - point
            return offset @ offset

        return np.sqrt(minimize_scalar(squared, (0.01, 0.3), tol=1e-12).fun)

    assert result.summary["miss_m"] == pytest.approx(least((0, 0, 1e4)), abs=1e-3)
    gaps = burns[1:, 0] - burns[:-1, 0] - burns[:-1, 1]
    assert result.summary["ignitions"] == 1 + np.sum(gaps > 1e-9)


@pytest.mark.parametrize("forces", [[], ["j2"]])
def test_two_orbits_of_coasting_agree_with_dop853(forces):
    steps = [{"kind": "coast", "duration_s": 12000}]
    result = hil.run(
        scenario_file(steps, a_km=7500, e=0.1, r_m=(-9e4, 0, 0), truth={"forces": forces})
    )
    for craft in ("chaser", "target"):
        flown = states(result, craft)
        expected = integrate(flown[0], result.summary["end_s"], j2=J2 if forces else 0)
        assert np.linalg.norm(flown[-1, :3] - expected[:3]) < 1e-3


def test_errors_have_their_stated_sizes():
    scenario = load_scenario("flyby", ["errors.position_per_range=1e-6"])
    rigs = [build_rig(scenario, seed) for seed in range(600)]
    truths = [rig.world.now for rig in rigs]
    measured = np.array([rig.sensor.measure(rig.world.now) for rig in rigs])
    noise = measured - [(truth.relative_r, truth.relative_v) for truth in truths]
    forces = np.array([rig.thruster.fire(0, 1, (1.0, 0.0, 0.0)).force for rig in rigs])
    sigmas = [
        (np.std([truth.r for truth in truths], axis=0), 2000),
        (np.std([truth.v for truth in truths], axis=0), 2),
        (noise[:, 0].std(axis=0), 1 + 1.1152),
        (noise[:, 1].std(axis=0), 0.1),
        (np.linalg.norm(forces, axis=1).std(), 750 * 0.0333),
        (np.degrees(forces[:, 1:] / 750).std(axis=0), 0.501),
    ]
    for found, stated in sigmas:
        assert found == pytest.approx(stated, rel=0.12)  # four sigmas of the sample's own spread


def test_each_error_has_its_own_stream():
    everything = build_rig(load_scenario("flyby"), 5)
    quiet = build_rig(load_scenario("flyby", ["errors.position_m=0", "errors.thrust_scale=0"]), 5)
    assert quiet.world.now.r == everything.world.now.r
    for _ in range(3):
        truth = quiet.world.now
        assert quiet.sensor.measure(truth)[1] == everything.sensor.measure(truth)[1]


def test_the_thruster_stops_when_the_tank_is_empty():
    rig = build_rig(load_scenario("flyby", ["chaser.fuel_kg=1"]), 0)
    rig.world.schedule(rig.thruster.fire(0, 60 * 10**9, (1.0, 0.0, 0.0)))
    rig.advance(60 * 10**9)
    assert rig.world.now.mass == pytest.approx(499, abs=1e-8)
    assert rig.score.delta_v == pytest.approx(290 * 9.80665 * np.log(500 / 499))


def extra_acceleration(names, r, v=(0.0, 0.0, 0.0)):
    """At J2000, on 10 m^2 (with its coefficient) and 100 kg."""
    with_them, without = (Forces("earth", each, 0.0, 10.0, 10.0) for each in (names, []))
    return np.subtract(*(each.acceleration(1800.0, r, v, 100.0) for each in (with_them, without)))


def test_drag_opposes_the_wind_at_the_tabulated_density():
    r = RADIUS + 400e3
    wind = 7700 - 7.292115e-5 * r
    expected = (0, -0.5 * 3.725e-12 * wind**2 * 0.1, 0)
    assert extra_acceleration(["drag"], (r, 0.0, 0.0), (0.0, 7700.0, 0.0)) == pytest.approx(
        expected
    )


def test_sunlight_pushes_away_from_the_sun_except_in_shadow():
    sun = sun_direction(datetime(2000, 1, 1, 12, tzinfo=UTC), 1800)
    lit = extra_acceleration(["srp"], tuple((7e6 * sun).tolist()))
    assert lit == pytest.approx(-4.56e-7 / 0.9833**2 * sun, rel=1e-3)
    assert not extra_acceleration(["srp"], tuple((-7e6 * sun).tolist())).any()


# At J2000 the Sun was 0.9833 au away and the Moon 402,400 km.
@pytest.mark.parametrize(
    ("name", "mu", "far"), [("sun", 1.327e20, 1.471e11), ("moon", 4.903e12, 4.024e8)]
)
def test_third_bodies_raise_tides(name, mu, far):
    gradient = (
        np.array(
            [
                extra_acceleration([name], tuple((7e6 * axis).tolist()))
                - extra_acceleration([name], tuple((-7e6 * axis).tolist()))
                for axis in np.eye(3)
            ]
        )
        / 14e6
    )
    assert np.linalg.eigvalsh(gradient) == pytest.approx(
        np.array([-1, -1, 2]) * mu / far**3, rel=0.01
    )
