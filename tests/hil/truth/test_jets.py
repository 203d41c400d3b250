from collections import Counter

import numpy as np
import pytest
from true_vehicles import EXACT, SECOND, fire, fly, servicer, world_of

from fsw.model.airframe import read_airframe
from hil.bench.as_built import AsBuilt
from hil.truth.inertial import Integrator, StarTracker
from hil.truth.jets import ALL, NEVER_NS, JetFault
from hil.truth.rotation import facing, inverse, product
from hil.truth.sky import Track
from hil.truth.thrusters import Firing

FORWARD, LEFT = (1, 5, 9, 13), (2, 14)


def fault(kind, index, start, share=0.0):
    return JetFault(f"thruster_{kind}", index, round(start * SECOND), NEVER_NS, share)


def impulse(world):
    """All that the thrusters have fired, in N s, by the fuel that is gone."""
    return (500.0 - world.now.mass) * 220 * 9.80665


def test_a_pulse_under_the_minimum_does_not_fire_unless_it_prolongs_one():
    world = world_of(servicer(**EXACT))
    fire(world, {2: 0.019, 3: 0.1})
    fire(fly(world, 0.1), {2: 0.019, 3: 0.005})
    assert impulse(fly(world, 1)) == pytest.approx(5 * 0.105)


def test_a_command_replaces_earlier_ones_from_its_start():
    world = world_of(servicer(**EXACT))
    fire(world, {2: 2})
    fire(world, {6: 2}, at=0.8)
    fire(world, {3: 0.1}, at=0.5)
    fly(world, 3)
    pulses = [(each.index, each.start_ns, each.end_ns) for each in world.jets.ended]
    assert pulses == [(2, 0, 500_000_000), (3, 500_000_000, 600_000_000)]


def test_a_stuck_thruster_fires_until_its_valve_has_closed():
    world = fly(world_of(servicer(**EXACT), faults=[fault("stuck_on", 2, 1.0)]), 1.5)
    assert world.jets.stuck_open(world.time_ns) == [2]
    fire(world, {}, closed=1 << 2)
    world.cut_off(world.time_ns)  # which leaves the valves as they are
    fire(fly(world, 3), {2: 1}, closed=1 << 2)
    fly(world, 5)
    assert (impulse(world), world.stuck_time) == pytest.approx((5 * 0.7, 0.7))
    assert world.stuck_dv == pytest.approx(5 * 0.7 / 500, rel=1e-5)
    assert (world.jets.closed(), world.jets.stuck_open(world.time_ns)) == ([2], [])


@pytest.mark.parametrize(
    ("failure", "newton_seconds"),
    [(fault("dead", 2, 0.5), 7.5), (fault("weak", 14, 0, 0.4), 7), (fault("dead", ALL, 0.2), 2)],
)
def test_a_fault_takes_thrust_from_its_own_thruster(failure, newton_seconds):
    world = world_of(servicer(**EXACT), faults=[failure])
    fire(world, dict.fromkeys(LEFT, 1))
    assert impulse(fly(world, 2)) == pytest.approx(newton_seconds)
    assert world.jets.acted[failure.kind] > 0


def test_an_empty_tank_stops_even_a_stuck_thruster():
    world = fly(world_of(servicer(**EXACT, fuel_kg=0.001), faults=[fault("stuck_on", 2, 0)]), 5)
    assert 499.999 <= world.now.mass < 499.999 + 1e-10
    assert world.stuck_time == pytest.approx(0.001 * 220 * 9.80665 / 5, abs=1e-6)


def test_the_main_engine_and_the_motor_push_along_the_body():
    engine = {"position_m": [-0.8, 0, 0], "direction": [1, 0, 0], "thrust_n": 400, "isp_s": 300}
    world = world_of(servicer(**EXACT, main_engine=engine))
    fire(world, {16: 2})
    exhaust = 300 * 9.80665
    gained = exhaust * np.log(500 / (500 - 800 / exhaust))
    assert fly(world, 4).felt == pytest.approx((gained, 0, 0))
    world.schedule(Firing(4 * SECOND, 5 * SECOND, (world.now.mass * 3, 0.0, 0.0), 0.0))
    world.cut_off(world.time_ns)
    assert fly(world, 6).felt == pytest.approx((gained + 3, 0, 0))
    # It points along the track, and the track began along (0, 0.8, 0.6).
    pushes = np.array([each.delivered for each in world.finished])
    assert pushes == pytest.approx(np.outer([gained, 3], [0, 0.8, 0.6]), abs=0.02)


def test_many_pulses_make_one_burn_and_those_that_only_turn_make_none():
    world = world_of(servicer(**EXACT))
    for period in range(40):
        turning = {2: 0.02, 10: 0.02} if period % 2 else {6: 0.02, 14: 0.02}
        fire(world, dict.fromkeys(FORWARD, 0.3) if 10 <= period < 30 else turning)
        fly(world, 0.5 * (period + 1))
        assert world.is_coasting() != (10 <= period < 30)
    (burn,) = world.finished
    assert (burn.start_ns, burn.end_ns) == (5 * SECOND, 14_800_000_000)
    assert np.linalg.norm(burn.delivered) == pytest.approx(20 * 0.3 * 17.3205 / 500, rel=1e-4)
    assert not burn.is_leftover


def test_pushes_too_small_to_be_burns_are_booked_all_the_same():
    world = world_of(servicer(**EXACT))
    for second in range(60):
        fire(world, dict.fromkeys(LEFT, 0.02))
        fly(world, second + 1)
    booked = sum(np.linalg.norm(each.delivered) for each in world.finished)
    assert all(each.is_leftover for each in world.finished)
    assert 60 * 0.2 / 500 - 0.0025 < booked <= 60 * 0.2 / 500 + 1e-6


def test_the_dispersions_have_the_sigmas_of_the_file():
    airframe = read_airframe(servicer())
    built = [AsBuilt(airframe, seed) for seed in range(300)]
    forces = np.array([each.jets([], Counter()).jets[2].force for each in built])
    assert np.std(forces[:, 1]) / 5 == pytest.approx(0.03, rel=0.15)
    assert np.degrees(np.std(forces[:, 0] / forces[:, 1])) == pytest.approx(0.5, rel=0.15)
    assert np.std([each.mass_error for each in built]) == pytest.approx(5, rel=0.15)
    assert np.std([each.centre for each in built]) == pytest.approx(0.01, rel=0.1)
    assert np.std([each.inertia()[1][1] for each in built]) / 165 == pytest.approx(0.03, rel=0.15)
    world, fired = world_of(servicer()), [0.0]
    for period in range(300):
        fire(world, {2: 0.02})
        fired.append(impulse(fly(world, 0.05 * (period + 1))))
    assert np.std(np.diff(fired)) / np.mean(np.diff(fired)) == pytest.approx(0.05, rel=0.15)


def test_an_integrator_wanders_by_its_random_walk_and_its_bias():
    def after_100_s(walk, bias, seed):
        sensor = Integrator(seed, "gyro", walk, bias)
        return [sensor.read(time, (0.0, 0.0, 0.0)) for time in (0.0, 1.0, 30.0, 100.0)][-1]

    assert np.std([after_100_s(2.0, 0.0, seed) for seed in range(200)]) == pytest.approx(20, 0.1)
    assert np.std([after_100_s(0.0, 2.0, seed) for seed in range(200)]) == pytest.approx(200, 0.1)


def test_the_star_tracker_is_worst_about_its_boresight_and_blind_toward_the_sun():
    sun, truth = Track("sun", "earth", 0.0), world_of(servicer()).now
    tracker = StarTracker(0, SECOND, (1.0, 0.0, 0.0), (1e-5, 1e-5, 6e-5), 0.0, 0.5, sun)
    toward, away = facing(sun.position(0.0)), facing(tuple(-x for x in sun.position(0.0)))
    assert tracker.measure(0, truth, toward) is not None  # the hand-over
    assert tracker.measure(SECOND, truth, toward) is None
    seen = [tracker.measure(second * SECOND, truth, away) for second in range(2, 500)]
    errors = 2 * np.array([product(inverse(away), each)[1:] for each in seen])
    assert errors.std(axis=0) == pytest.approx([6e-5, 1e-5, 1e-5], rel=0.1)
