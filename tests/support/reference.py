"""Independent answers, from SciPy and textbook formulas. Nothing here comes from the product."""

from datetime import UTC, datetime

import erfa
import numpy as np
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

MU, RADIUS, J2 = 3.986004418e14, 6378137.0, 1.08262668e-3
G0 = 9.80665


def gravity(r, mu=MU, j2=0.0):
    d = np.sqrt(r @ r)
    q = 5 * r[2] ** 2 / d**2
    return -mu * r / d**3 + 1.5 * mu * j2 * RADIUS**2 / d**5 * r * np.array([q - 1, q - 1, q - 3])


def integrate(state, seconds, mu=MU, j2=0.0, thrust=None, dense=False):
    def rates(t, y):
        return np.concatenate([y[3:], gravity(y[:3], mu, j2) + (thrust(t) if thrust else 0)])

    solution = solve_ivp(
        rates,
        (0, seconds),
        np.array(state, float),
        "DOP853",
        rtol=3e-14,
        atol=1e-12,
        dense_output=dense,
    )
    return solution.sol if dense else solution.y[:, -1]


def from_elements(a, e, i, raan, argp, nu, mu=MU):
    """Angles in degrees."""
    p, nu = a * (1 - e * e), np.radians(nu)
    r = p / (1 + e * np.cos(nu)) * np.array([np.cos(nu), np.sin(nu), 0])
    v = np.sqrt(mu / p) * np.array([-np.sin(nu), e + np.cos(nu), 0])
    return Rotation.from_euler("ZXZ", [raan, i, argp], degrees=True).apply([r, v]).ravel()


def fly_plan(plan, j2=0.0):
    """Flies the output of `hil plan` again. Gives the chaser's and the target's end states."""
    chaser, time = np.array(plan["chaser"]), 0.0
    for burn in [*plan["burns"], {"t_s": plan["end_s"], "dv_m_s": 0}]:
        if burn["t_s"] > time:
            chaser = integrate(chaser, burn["t_s"] - time, plan["mu"], j2)
        chaser[3:] += burn["dv_m_s"]
        time = burn["t_s"]
    return chaser, integrate(plan["target"], time, plan["mu"], j2)


def vvlh_axes(state):
    down = -state[:3] / np.linalg.norm(state[:3])
    south = -np.cross(state[:3], state[3:])
    south /= np.linalg.norm(south)
    return np.array([np.cross(south, down), south, down])


def in_vvlh(chaser, target):
    """The chaser's position and rotating-frame velocity in the target's axes."""
    offset, axes = np.subtract(chaser, target), vvlh_axes(np.asarray(target))
    spin = np.cross(target[:3], target[3:]) / np.dot(target[:3], target[:3])
    return axes @ offset[:3], axes @ (offset[3:] - np.cross(spin, offset[:3]))


def fly_burns(state, mass, burns, end, isp, j2=0.0):
    """Flies the rows of burns.csv again, by the rocket equation."""
    time, exhaust = 0.0, isp * G0
    for start, duration, *dv in burns:
        state = integrate(state, start - time, j2=j2) if start > time + 1e-10 else state
        size = np.linalg.norm(dv)
        rate = -np.expm1(-size / exhaust) / duration
        push = np.array(dv) / size * exhaust * rate
        state = integrate(state, duration, j2=j2, thrust=lambda t, p=push, k=rate: p / (1 - k * t))
        time, mass = start + duration, mass * np.exp(-size / exhaust)
    return integrate(state, end - time, j2=j2), mass


def sun_direction(epoch, seconds):
    days = (
        (epoch - datetime(2000, 1, 1, 12, tzinfo=UTC)).total_seconds() + seconds + 69.184
    ) / 86400
    toward = -erfa.epv00(2451545.0, days)[0]["p"]
    return toward / np.linalg.norm(toward, axis=-1, keepdims=True)


def angles_deg(a, b):
    return np.degrees(
        np.arctan2(np.linalg.norm(np.cross(a, b), axis=-1), np.sum(np.multiply(a, b), axis=-1))
    )


def sample_plan(plan, j2=0.0, samples=60):
    """Times, and both craft's states, densely along every leg of a plan."""
    chaser, time, rows = np.array(plan["chaser"]), 0.0, []
    target = integrate(plan["target"], plan["end_s"], plan["mu"], j2, dense=True)
    for burn in [*plan["burns"], {"t_s": plan["end_s"], "dv_m_s": 0}]:
        if burn["t_s"] > time:
            times = np.linspace(0, burn["t_s"] - time, samples + int((burn["t_s"] - time) / 10))
            path = integrate(chaser, times[-1], plan["mu"], j2, dense=True)(times).T
            rows.append(np.column_stack([time + times, path, target(time + times).T]))
            chaser = path[-1].copy()
        chaser[3:] += burn["dv_m_s"]
        time = burn["t_s"]
    table = np.vstack(rows)
    return table[:, 0], table[:, 1:7], table[:, 7:]
