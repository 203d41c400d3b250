"""A vehicle under the real flight computer: over each link, in replay, and in real time."""

from pathlib import Path

import numpy as np
import pytest
from harness import by_build, scenario_file
from true_vehicles import SECOND, fire, fly, servicer, start_at, world_of
from wires import fly_simulated

import hil
from hil.bench.replay import replay
from hil.errors import InputError

SENSORS = [{"kind": "lidar"}, {"kind": "gnss"}]
STUCK = {"kind": "thruster_stuck_on", "thruster": 6, "at_s": 25}


def short_hop(**tables):
    return scenario_file(
        [{"kind": "hop", "to_m": [-58, 0, 0], "duration_s": 40}],
        r_m=(-60, 0, 0),
        chaser={"vehicle": "servicer"},
        safety={"keep_out_m": 20},
        **tables,
    )


def sensed_hop(**tables):
    prior = {"prior_position_m": 0.2, "prior_velocity_m_s": 0.001}
    return short_hop(sensor=SENSORS, navigation=prior, **tables)


def test_one_digest_in_process_over_a_lossy_pty_and_in_replay():
    scenario = sensed_hop(fault=[STUCK])
    direct = hil.run(scenario, out="direct")
    assert direct.ok, direct
    assert direct.summary["thrusters"]["closed"] == [6]
    lossy = {"faults": {"packet_loss": 0.003, "duplication": 0.05}}
    wired = hil.run(scenario, link="pty", overrides=lossy).summary
    replayed = replay(Path("direct"))
    assert wired["link"]["retries"] > 0
    assert replayed["identical"]
    assert direct.summary["digest"] == wired["digest"] == replayed["digest"]
    assert hil.load("direct") == direct
    assert len(direct.pulses["thruster"]) < direct.summary["thrusters"]["pulses"]
    moved = np.linalg.norm([direct.burns[f"dv{axis}_m_s"] for axis in "xyz"], axis=0)
    assert moved.sum() == pytest.approx(direct.summary["delta_v_m_s"])


@pytest.mark.parametrize("loss", by_build([0, 0.02, 0.1], [0.02]))
def test_it_flies_in_real_time_at_115200_baud_and_replays(loss):
    summary = fly_simulated(sensed_hop(faults={"packet_loss": loss}), baud=115200)
    assert summary["passed"], summary["failed_checks"]
    assert summary["frames"] == pytest.approx(10 * summary["end_s"], abs=1)
    assert loss or summary["link"]["late_commands"] == 0
    replayed = replay(Path("run"))
    assert (replayed["identical"], replayed["digest"]) == (True, summary["digest"])


@pytest.mark.campaign
def test_the_last_20_m_of_a_docking_fly_in_real_time_at_115200_baud():
    steps = 'step=[{kind="corridor_approach", holds_m=[22.5]}, {kind="dock", rate_hz=2}]'
    summary = fly_simulated("docking", "chaser.relative.r_m=[-23, 0, 0]", steps, baud=115200)
    assert summary["passed"], summary["failed_checks"]
    assert (summary["contact"]["inside"], summary["link"]["late_commands"]) == (True, 0)
    assert summary["frames"] == pytest.approx(10 * summary["end_s"], abs=1)


def test_a_line_that_is_too_slow_for_the_readings_is_refused():
    with pytest.raises(InputError, match="--baud 19200 cannot carry 10 frames a second"):
        fly_simulated(sensed_hop(), baud=19200)


def test_another_simulator_flies_the_vehicle_by_its_pulses():
    world = world_of(servicer(), start_at((-60.0, 0.0, 0.0)))
    with hil.FlightLink(short_hop()) as flight:
        assert flight.vehicle == servicer()
        while flight.status == "flying":
            truth = world.now
            flight.inertial(world.body.swept, world.felt)
            if world.time_ns % (SECOND // 2) == 0:
                flight.star_tracker(truth.time, world.body.attitude)
            frame = flight.step(truth.target_r, truth.target_v, truth.r, truth.v, truth.mass)
            assert frame.thrust is None
            if flight.pulses:
                fire(world, dict(enumerate(flight.pulses.on_s)), at=flight.pulses.start_s)
            fly(world, flight.time_s)
    assert frame.status == "complete", frame.reason
    assert np.linalg.norm(world.now.miss_of((-58.0, 0.0, 0.0))) < 0.2
    assert np.linalg.norm(world.now.vvlh_velocity()) < 0.005


def test_a_vehicles_readings_are_checked():
    truth, level = start_at((-60.0, 0.0, 0.0)), (1, 0, 0, 0)
    states = truth.target_r, truth.target_v, truth.r, truth.v, 500
    with hil.FlightLink(short_hop()) as flight:
        with pytest.raises(ValueError, match="call `inertial` before every step"):
            flight.step(*states)
        flight.inertial((0, 0, 0), (0, 0, 0))
        with pytest.raises(ValueError, match="call `star_tracker` before the first step"):
            flight.step(*states)
        for quaternion, words in [((0, 0, 1), "four numbers"), ((1, 1, 0, 0), "a length of 1")]:
            with pytest.raises(ValueError, match=words):
                flight.star_tracker(0, quaternion)
        flight.star_tracker(0, level)
        assert flight.step(*states).status == "flying"
    with hil.FlightLink("hop") as flight, pytest.raises(ValueError, match=r"with chaser\.vehicle"):
        flight.star_tracker(0, level)
