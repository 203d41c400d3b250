"""The day of drift, against SciPy's integrator in the same forces."""

import numpy as np
import pytest
from reference import MU, RADIUS, from_elements, integrate
from scipy.integrate import solve_ivp

from hil.truth.drift import drift_of
from hil.truth.forces import PLANETS, Forces
from hil.truth.sample import Sample
from hil.truth.world import World

DAY = 86400.0
MOON = PLANETS["moon"].mu


def world_of(target, chaser, names=(), body="earth", chaser_area=8.8):
    vectors = [tuple(map(float, part)) for part in np.reshape([target, chaser], (4, 3))]
    forces = [Forces(body, list(names), 7.8e8, area, 5.2) for area in (chaser_area, 8.8)]
    return World(*forces, Sample(0.0, *vectors, 500.0), 450.0, 1000.0)


def by_scipy(world, **options):
    """The least range and the chaser's least radius, with SciPy's events at each turn."""
    now, surface = world.now, world.forces.planet.radius

    def rates(t, y):
        target_r, target_v, r, v = map(tuple, y.reshape(4, 3).tolist())
        target_a = world.target_forces.acceleration(t, target_r, target_v, 1000.0)
        return [*target_v, *target_a, *v, *world.forces.acceleration(t, r, v, 500.0)]

    def height(_, y):
        return min(np.linalg.norm(y[:3]), np.linalg.norm(y[6:9])) - surface

    height.terminal = True
    turns = [lambda _, y: (y[6:9] - y[:3]) @ (y[9:] - y[3:6]), lambda _, y: y[6:9] @ y[9:]]
    start = np.ravel([now.target_r, now.target_v, now.r, now.v])
    flown = solve_ivp(
        rates, (0, DAY), start, "DOP853", events=[*turns, height], rtol=1e-13, atol=1e-9, **options
    )
    rows = np.vstack([flown.y.T, *(each.reshape(-1, 12) for each in flown.y_events)])
    ranges = np.linalg.norm(rows[:, 6:9] - rows[:, :3], axis=1)
    return ranges.min(), np.linalg.norm(rows[:, 6:9], axis=1).min()


def pair(a, e, nu, lower, behind_deg, mu=MU):
    """A target, and a chaser that is behind it and catches up."""
    return (
        from_elements(a, e, 51.6, 20, 40, nu, mu),
        from_elements(a - lower, e + 2e-5, 51.601, 20, 40, nu - behind_deg, mu),
    )


WORLDS = {
    "low, with J2 and drag": lambda: world_of(*pair(6778e3, 1e-3, 0, 50, 0.1), ["j2", "drag"]),
    "low, through the shadow": lambda: world_of(*pair(7178e3, 1e-3, 0, 100, 0.05), ["srp"]),
    "geostationary, with the Sun and the Moon": lambda: world_of(
        *pair(42164e3, 1e-4, 0, 2000, 0.015), ["j2", "sun", "moon", "srp"]
    ),
    "eccentric": lambda: world_of(*pair(24500e3, 0.73, 170, 500, 0.005), ["j2", "drag"]),
    "hyperbolic": lambda: world_of(*pair(-14000e3, 1.5, -110, 500, -0.002), ["j2"]),
    "lunar": lambda: world_of(*pair(1838e3, 0.01, 0, 100, 0.2, MOON), ["j2", "earth"], "moon"),
}


@pytest.mark.parametrize("name", WORLDS)
def test_the_least_range_and_radius_agree_with_scipy(name):
    world = WORLDS[name]()
    # SciPy too steps over the edge of the shadow and the layers of the air, unless held back.
    is_rough = name.startswith(("low", "eccentric"))
    least_range, least_radius = by_scipy(world, max_step=20 if is_rough else np.inf)
    drift, tolerance = drift_of(world, DAY), 0.5 if is_rough else 0.02
    assert least_range < 0.95 * np.linalg.norm(world.now.relative_r)
    assert drift.least_range() == pytest.approx(least_range, abs=tolerance)
    assert np.linalg.norm(drift.lowest.r) == pytest.approx(least_radius, abs=tolerance)
    assert world.now.time == 0.0


def test_a_pass_at_ten_kilometres_a_second_is_found_between_steps():
    # Both are placed at their meeting, 30 m apart across their motion, and flown back from it.
    target = np.array([7e6, 0, 0, 0, 7546.0, 0])
    chaser = np.array([7e6 + 30, 0, 0, 0, 0, 7700.0])
    drift = drift_of(world_of(integrate(target, -2000), integrate(chaser, -2000)), DAY)
    assert drift.least_range() == pytest.approx(30, abs=0.01)


@pytest.mark.parametrize("depth", [200, 1e6])
@pytest.mark.parametrize("falls", ["chaser", "target"])
def test_a_craft_that_hits_the_surface_ends_it(falls, depth):
    apoapsis, periapsis = RADIUS + 900e3, RADIUS - depth
    a, e = (apoapsis + periapsis) / 2, (apoapsis - periapsis) / (apoapsis + periapsis)
    falling, high = from_elements(a, e, 0, 0, 0, 180), from_elements(8e6, 0, 0, 0, 0, 270)
    world = world_of(*((high, falling) if falls == "chaser" else (falling, high)))
    drift = drift_of(world, DAY)
    anomaly = np.arccos((1 - RADIUS / a) / e)
    impact = (np.pi - anomaly + e * np.sin(anomaly)) * np.sqrt(a**3 / MU)
    assert drift.approaches[-1].time == pytest.approx(impact, abs=0.01)
    assert drift.least_range() == pytest.approx(by_scipy(world, max_step=20)[0], abs=0.1)
    lowest = RADIUS if falls == "chaser" else 8e6
    assert np.linalg.norm(drift.lowest.r) == pytest.approx(lowest, abs=0.1)


def test_a_fall_through_the_air_is_followed_to_the_ground():
    target, chaser = from_elements(7e6, 0, 0, 0, 0, 0), from_elements(6.5e6, 0, 0, 0, 0, 0)
    drift = drift_of(world_of(target, chaser, ["drag"]), DAY)
    assert np.linalg.norm(drift.lowest.r) == pytest.approx(RADIUS, abs=0.1)


def test_a_feather_in_the_air_is_given_up_and_not_guessed_at():
    target, chaser = from_elements(7e6, 0, 0, 0, 0, 0), from_elements(6.5e6, 0, 0, 0, 0, 0)
    assert drift_of(world_of(target, chaser, ["drag"], chaser_area=1e8), DAY) is None
