"""Paths integrated by SciPy, sampled into ephemerides, and what the reader makes of those."""

import re
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.integrate import solve_ivp

from hil.orbits.records import Record
from hil.orbits.sources import Source

BODIES = {"earth": (3.986004418e14, 6378137.0, 1.08262668e-3), "moon": (4.9028e12, 1737400.0, 2e-4)}


def gravity(body, r, is_oblate=True):
    mu, radius, j2 = BODIES[body]
    size = np.sqrt(r @ r)
    flattening = 1.5 * j2 * (radius / size) ** 2 * (np.array([1, 1, 3]) - 5 * (r[2] / size) ** 2)
    return -mu * r / size**3 * (1 + is_oblate * flattening)


class Orbit(NamedTuple):
    """A path through its periapsis at time zero. It may thrust along its velocity from then on."""

    body: str
    periapsis_m: float
    e: float
    steps_s: tuple[float, float]  # the least and the greatest step between rows
    push_m_s2: float = 0.0
    burn_s: float = 0.0


ORBITS = {
    "low": Orbit("earth", 6778e3, 0.001, (20, 900)),
    "geostationary": Orbit("earth", 42164e3, 0.0, (300, 9000)),
    "transfer": Orbit("earth", 6678e3, 0.73, (20, 900)),
    "hyperbola": Orbit("earth", 7000e3, 1.5, (20, 600)),
    "lunar": Orbit("moon", 1837e3, 0.01, (30, 1000)),
    "lunar ellipse": Orbit("moon", 3000e3, 0.9, (60, 3000)),
    "spiral": Orbit("earth", 6978e3, 0.0, (20, 900), 0.01, np.inf),
    "long burn": Orbit("earth", 6778e3, 0.0, (10, 300), 0.5, 400.0),
    "short burn": Orbit("earth", 6778e3, 0.0, (10, 300), 1.0, 3.0),
}
METHODS = [("LAGRANGE", 3), ("LAGRANGE", 5), ("LAGRANGE", 7), ("LAGRANGE", 10)]
METHODS += [("HERMITE", 3), ("HERMITE", 7), ("LINEAR", 1), (None, None)]


@cache
def path_of(orbit):
    """The true state in m and m/s, as a function of time."""
    speed = np.sqrt(BODIES[orbit.body][0] * (1 + orbit.e) / orbit.periapsis_m)
    start = np.array([orbit.periapsis_m, 0, 0, 0, 0.6 * speed, 0.8 * speed])
    far = 30 * orbit.steps_s[1]

    def fly(begin, end, state, push):
        def rates(_, y):
            return [*y[3:], *(gravity(orbit.body, y[:3]) + push * y[3:] / np.linalg.norm(y[3:]))]

        span = (begin, end)
        return solve_ivp(rates, span, state, "DOP853", rtol=1e-11, atol=1e-6, dense_output=True).sol

    if orbit.burn_s in (0, np.inf):
        early, late = (fly(0, end, start, orbit.push_m_s2) for end in (-far, far))
        return lambda time: (early if time < 0 else late)(time)
    early, burn = fly(0, -far, start, 0), fly(0, orbit.burn_s, start, orbit.push_m_s2)
    late = fly(orbit.burn_s, far, burn(orbit.burn_s), 0)
    return lambda time: (early if time < 0 else burn if time < orbit.burn_s else late)(time)


def trial(orbit, random):
    """Read a random ephemeris at a random time. Returns the true error, and that warned of."""
    step = np.exp(random.uniform(*np.log(orbit.steps_s)))
    count, unevenness = random.choice([2, 3, 4, 8, 14, 14, 14]), random.choice([0, 0.7])
    times = np.cumsum(step * (1 + unevenness * random.uniform(-1, 1, count)))
    times = np.round(times - random.uniform(times[0], times[-1]), 3)
    # Half are beside the periapsis or the ignition, where it is hardest.
    reach = random.choice([step, np.inf])
    at = round(random.uniform(max(times[0], -reach), min(times[-1], reach)), 3)
    path, record, said = path_of(orbit), Record("OEM"), []
    record.fields = {"CENTER_NAME": orbit.body, "REF_FRAME": "ICRF", "TIME_SYSTEM": "TAI"}
    name, degree = METHODS[random.integers(len(METHODS))]
    if name:
        record.fields |= {"INTERPOLATION": name, "INTERPOLATION_DEGREE": str(degree)}
    for time in times:
        record.instants.append(round(time * 1e9))
        record.states.extend(np.round(path(time) / 1e3, 6))  # as most files are: 1 mm, 1 mm/s
    fix = Source([record], orbit.body, said.append).near(round(at * 1e9))
    if fix.instant != round(at * 1e9):
        return None  # it is propagated, which always draws a warning
    error = np.linalg.norm(fix.state[:3] - path(at)[:3])
    found = re.search(r"may be ([\d,.]+) (k?)m out", " ".join(said))
    return error, float(found[1].replace(",", "")) * (1e3 if found[2] else 1) if found else 0.0


def trials(name, count, seed=1):
    """The true errors and those warned of, as two arrays."""
    random = np.random.default_rng(seed)
    return np.array([each for _ in range(count) if (each := trial(ORBITS[name], random))]).T
