import numpy as np
import pytest
from harness import scenario_file, states
from reference import J2, fly_burns, in_vvlh, integrate
from scipy.optimize import minimize_scalar

import hil
from hil.bench.setup import build_rig
from hil.scenario.loader import load_scenario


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
