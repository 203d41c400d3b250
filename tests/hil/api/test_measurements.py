"""Another simulator's sensors."""

import numpy as np
import pytest
from reference import G0, MU
from sensing import CAMERA, GNSS, LIDAR, sensed

import fsw
import hil

TARGET = np.array([42164e3, 0, 0]), np.array([0, np.sqrt(MU / 42164e3), 0])


def coast(craft, seconds):
    end = fsw.propagate_kepler(MU, *craft, seconds)
    return np.array(end.r), np.array(end.v)


@pytest.mark.parametrize("kinds", [[LIDAR], [CAMERA, GNSS]])
def test_a_hop_flies_on_them_from_a_poor_hand_over(kinds):
    noise, target = np.random.default_rng(0), TARGET
    chaser, mass, now = coast(target, -420 / 3074.7), 500.0, 0.0
    told = chaser[0] + [6, -8, 5], chaser[1]
    with hil.FlightLink(sensed(*kinds)) as flight:
        while flight.status == "flying":
            apart = chaser[0] - target[0]
            if LIDAR in kinds:
                distance = np.linalg.norm(apart) + noise.normal(0, 0.2)
                flight.lidar(now, distance, noise.normal(-apart, 0.4))
            else:
                flight.camera(now, noise.normal(-apart, 0.06))
                flight.gnss(now, noise.normal(apart, 0.1))
            frame, told = flight.step(*target, *told, mass), (None, None)
            if flight.estimate.time_s == now:
                error = np.linalg.norm(flight.estimate.r_m - apart)
            target = coast(target, flight.time_s - now)
            if burn := frame.thrust:
                middle, impulse = burn.start_s + burn.duration_s / 2, 20 * burn.duration_s
                r, v = coast(chaser, middle - now)
                chaser, now = (r, v + np.multiply(burn.direction, impulse / mass)), middle
                mass -= impulse / (290 * G0)
            chaser, now = coast(chaser, flight.time_s - now), flight.time_s
    assert frame.status == "complete", frame.reason
    assert error < 1
    assert np.linalg.norm(chaser[0] - target[0]) == pytest.approx(400, abs=1)


@pytest.mark.parametrize(
    ("misuse", "words"),
    [
        (lambda f: f.camera(0, (1, 0, 0)), 'no \\[\\[sensor]] with kind = "camera"'),
        (lambda f: f.gnss(0, (1, 0, 0)), "sensor must be one of gnss, spare, not None"),
        (lambda f: f.lidar(1, 400, (1, 0, 0)), "the next step is at 0 s"),
        (lambda f: [f.lidar(0, 400, (1, 0, 0)) for _ in "ab"], "later than this sensor's last"),
        (lambda f: f.lidar(0, 400, (0, 0, 0)), "direction must not be zero"),
        (lambda f: f.lidar(0, np.nan, (1, 0, 0)), "range_m must be finite"),
        (lambda f: f.lidar(0, 400, (1, 0, 0), across=(2, 0, 0)), "across must not lie along"),
        (lambda f: f.step(*TARGET, None, None, 500), "chaser_r must be three numbers"),
    ],
)
def test_misuse_is_named(misuse, words):
    scenario = sensed(LIDAR, GNSS, GNSS | {"name": "spare"})
    with hil.FlightLink(scenario) as flight, pytest.raises(ValueError, match=words):
        misuse(flight)
