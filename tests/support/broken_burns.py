"""Where a burn that is cut short leads, by SciPy and brute force. Nothing here is the product's."""

import numpy as np
from reference import G0, J2, MU, RADIUS
from scipy.integrate import solve_ivp


def _gravity(r, mu, j2):
    d = np.linalg.norm(r, axis=1, keepdims=True)
    q = 5 * r[:, 2:] ** 2 / d**2
    return -mu * r / d**3 + 1.5 * mu * j2 * RADIUS**2 / d**5 * r * (q - [1, 1, 3])


def _flown(states, seconds, mu, j2, thrust=lambda t: 0.0):
    def rates(t, y):
        y = y.reshape(-1, 6)
        return np.hstack([y[:, 3:], _gravity(y[:, :3], mu, j2) + thrust(t)]).ravel()

    path = solve_ivp(rates, (0, seconds), np.ravel(states), "DOP853", None, True, rtol=1e-12).sol
    return lambda t: path(t).T.reshape(*np.shape(t), -1, 6)


def least_ranges(chaser, target, dv, shares, seconds, burning=0.0, mu=MU, j2=False, isp=290):
    """The least range after each share of a burn, which begins now and lasts for `burning`."""
    j2, shares = J2 * j2, np.asarray(shares, float)
    states = np.array([*[chaser] * len(shares), target], float)
    if burning:
        size = np.linalg.norm(dv)
        rate = -np.expm1(-size / (isp * G0)) / burning
        push = np.array(dv) / size * isp * G0 * rate
        lit = _flown([chaser], burning, mu, j2, lambda t: push / (1 - rate * t))
        for index, share in enumerate(shares):
            left = max((1 - share) * burning, 1e-9)
            states[index] = _flown(lit(share * burning), left, mu, j2)(left)[0]
        states[-1] = _flown([target], burning, mu, j2)(burning)[0]
    else:
        states[:-1, 3:] += np.outer(shares, dv)
    path = _flown(states, seconds, mu, j2)(np.linspace(0, seconds, 4000))
    apart = path[:, :-1, :3] - path[:, -1:, :3]
    start, chord = apart[:-1], np.diff(apart, axis=0)
    along = np.clip(-np.sum(start * chord, -1) / np.sum(chord * chord + 1e-30, -1), 0, 1)
    return np.linalg.norm(start + along[..., None] * chord, axis=-1).min(axis=0)


def least_of_all(chaser, target, dv, seconds, samples=101, **keys):
    """The least range after any share of a burn. It looks ever closer round the best so far."""
    low, high = 0.0, 1.0
    for count in (samples, 21, 21):
        shares = np.linspace(low, high, count)
        ranges = least_ranges(chaser, target, dv, shares, seconds, **keys)
        best = int(np.argmin(ranges))
        low, high = shares[max(best - 1, 0)], shares[min(best + 1, count - 1)]
    return ranges[best]
