"""SciPy's account of the day after a run. Nothing here comes from the product."""

import numpy as np
from harness import states
from reference import J2, MU, RADIUS, gravity
from scipy.integrate import solve_ivp

DAY = 86400
MOON_MU, MOON_RADIUS = 4.9028e12, 1737400.0
SPIN = np.array([0, 0, 7.292115e-5])


def drag(r, v, area_per_mass):
    """Vallado's exponential atmosphere, for 350 to 450 km."""
    height = np.linalg.norm(r) - RADIUS - 400e3
    density = 3.725e-12 * np.exp(-height / (58515 if height > 0 else 53298))
    wind = np.cross(SPIN, r) - v
    return 0.5 * density * area_per_mass * np.linalg.norm(wind) * wind


def coast_both(chaser, target, mu=MU, j2=0.0, areas=(0, 0), seconds=DAY):
    """The range and the chaser's radius, each second. `areas` are drag areas over masses."""

    def rates(_, y):
        found = []
        for r, v, area in ((y[:3], y[3:6], areas[0]), (y[6:9], y[9:], areas[1])):
            found += [v, gravity(r, mu, j2) + (drag(r, v, area) if area else 0)]
        return np.concatenate(found)

    start = np.concatenate([chaser, target])
    path = solve_ivp(rates, (0, seconds), start, "DOP853", rtol=1e-10, atol=1e-6, dense_output=True)
    y = path.sol(np.arange(seconds + 1.0))
    return np.linalg.norm(y[:3] - y[6:9], axis=0), np.linalg.norm(y[:3], axis=0)


def day_after(result, **model):
    return coast_both(states(result, "chaser")[-1], states(result, "target")[-1], **model)


def model_of(scenario, result):
    """The arguments of `day_after` for a bundled scenario."""
    if scenario.startswith("iss"):
        areas = 4 * 2.2 / result.trajectory["mass_kg"][-1], 1606.8 * 2.5 / 458943
        return {"j2": J2, "areas": areas}
    return {"mu": MOON_MU} if scenario.startswith("lunar") else {}


def keeps_out(ranges, keep_out):
    """Whether a coast stays outside, or from inside drifts out for good without closing much."""
    outside = ranges >= keep_out
    if not outside.any():
        return False
    left = outside.argmax()
    return bool(outside[left:].all() and ranges[: left + 1].min() >= 0.9 * ranges[0])
