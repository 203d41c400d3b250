"""The least error that a lidar's filter can have along a flown path, by linear covariance analysis.

It is written apart from the flight code: Clohessy-Wiltshire motion in VVLH, by SciPy's matrix
exponential, and measurements of range, azimuth and elevation with numerical slopes.
"""

import numpy as np
from scipy.interpolate import CubicHermiteSpline
from scipy.linalg import expm

MU = 3.986004418e14
# The states are position, velocity, the two boresight errors, the range's offset and scale, and
# the thrust's scale.
_BIASES = np.array([2e-3, 2e-3, 0.02, 2e-3])


def _measured(x):
    distance = np.linalg.norm(x[:3])
    azimuth, elevation = np.arctan2(x[2], -x[0]), np.arcsin(x[1] / distance)
    return np.array([distance * (1 + x[9]) + x[8], azimuth + x[6], elevation + x[7]])


def _slopes(r):
    x = np.r_[r, np.zeros(8)]
    differences = np.array([_measured(x + d) - _measured(x - d) for d in 1e-6 * np.eye(11)]).T
    differences[1] = (differences[1] + np.pi) % (2 * np.pi) - np.pi
    return differences / 2e-6


def _burns_in_vvlh(result):
    path, burns = result.trajectory, result.burns
    r, v = (np.column_stack([path[f"target_{k}{a}_m{u}"] for a in "xyz"]) for k, u in _PARTS)
    target = CubicHermiteSpline(path["t_s"], r, v)
    times = burns["start_s"] + burns["duration_s"] / 2
    for time, *dv in zip(times, burns["dvx_m_s"], burns["dvy_m_s"], burns["dvz_m_s"], strict=True):
        z = -target(time) / np.linalg.norm(target(time))
        y = np.cross(target(time, 1), target(time))
        y /= np.linalg.norm(y)
        yield time, np.array([np.cross(y, z), y, z]) @ dv


_PARTS = [("", ""), ("v", "_s")]


def position_variances(result, radius, period, prior, thrust_scale, pointing):
    """The times of the measurements, and the trace of the position's covariance after each."""
    n, flown = np.sqrt(MU / radius**3), result.relative
    motion = np.zeros((11, 11))
    motion[:3, 3:6] = np.eye(3)
    motion[3, 5], motion[4, 1], motion[5, 2], motion[5, 3] = 2 * n, -n * n, 3 * n * n, -2 * n
    step = expm(motion * period)
    r, v = (np.column_stack([flown[f"{k}{a}_m{u}"] for a in "xyz"]) for k, u in _PARTS)
    times = np.arange(0, flown["t_s"][-1], period)
    path, burns = CubicHermiteSpline(flown["t_s"], r, v)(times), list(_burns_in_vvlh(result))
    p = np.diag(np.r_[[prior] * 3, [prior * n] * 3, _BIASES, thrust_scale] ** 2)
    variances = []
    for time, r in zip(times, path, strict=True):
        while burns and burns[0][0] <= time:
            dv, push = burns.pop(0)[1], np.eye(11)
            push[3:6, 10] = dv
            p = push @ p @ push.T
            p[3:6, 3:6] += pointing**2 * (dv @ dv * np.eye(3) - np.outer(dv, dv))
        slopes, noise = _slopes(r), np.diag([0.01 + 5e-4 * np.linalg.norm(r), 1e-3, 1e-3]) ** 2
        gain = p @ slopes.T @ np.linalg.inv(slopes @ p @ slopes.T + noise)
        kept = np.eye(11) - gain @ slopes
        p = kept @ p @ kept.T + gain @ noise @ gain.T
        variances.append(np.trace(p[:3, :3]))
        p = step @ p @ step.T
    return times, np.array(variances)
