"""Another simulator is never as exact as the bench, though its scenario may declare no errors."""

import numpy as np
import pytest
from reference import G0, MU

import fsw
import hil


def coast(craft, seconds):
    end = fsw.propagate_kepler(MU, *craft, seconds)
    return np.array(end.r), np.array(end.v)


@pytest.mark.parametrize(("when", "noise_m"), [(0, 0), (0.5, 0), (1, 0), (0.5, 0.05)])
def test_a_world_of_impulses_or_of_undeclared_noise_completes(when, noise_m):
    noise = np.random.default_rng(0)
    target = np.array([6.778e6, 0, 0]), np.array([0, np.sqrt(MU / 6.778e6), 0])
    chaser, mass, now = coast(target, -0.13), 500.0, 0.0
    with hil.FlightLink("hop", overrides=["step.0.duration_s=1200"]) as flight:
        while flight.status == "flying":
            frame = flight.step(*target, chaser[0] + noise.normal(0, noise_m, 3), chaser[1], mass)
            target = coast(target, flight.time_s - now)
            if burn := frame.thrust:
                instant, impulse = burn.start_s + when * burn.duration_s, 20 * burn.duration_s
                r, v = coast(chaser, instant - now)
                chaser, now = (r, v + np.multiply(burn.direction, impulse / mass)), instant
                mass -= impulse / (290 * G0)
            chaser, now = coast(chaser, flight.time_s - now), flight.time_s
    assert frame.status == "complete", frame.reason
    assert np.linalg.norm(chaser[0] - target[0]) == pytest.approx(200, abs=2)
