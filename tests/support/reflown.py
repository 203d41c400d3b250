"""A run's truth at any time, by SciPy from its first row and its burns: no OEM has a part in it."""

from bisect import bisect_right
from itertools import pairwise

import numpy as np
from harness import scenario_file, states
from sampled_orbits import gravity
from scipy.integrate import solve_ivp

import hil


def long_standby_burn():
    """A run in the folder `run` whose computer restarts, so that one long command fires."""
    path = scenario_file(
        [{"kind": "hop", "to_m": [0, 0, 300], "duration_s": 2400}],
        chaser={"thrust_n": 1},
        fault=[{"kind": "restart", "at_s": 2200}],
    )
    flown = hil.run(path, out="run")
    assert flown.burns["start_s"][-1] == flown.summary["standby_s"]
    assert flown.burns["duration_s"][-1] > 60
    return flown


def burn_edges(flown):
    """The start, the end, and each ignition and cut-off between them, in seconds."""
    starts = flown.burns["start_s"]
    times = [0, *starts, *(starts + flown.burns["duration_s"]), flown.summary["end_s"]]
    return np.unique(np.round(times, 9))


def reflown(flown, body="earth", is_oblate=False):
    """The chaser's state as a function of time. The truth may have J2, and no other force."""
    edges, burns, rows = burn_edges(flown), flown.burns, flown.trajectory
    state, pieces = states(flown, "chaser")[0], []
    for start, end in pairwise(edges):
        dv = np.zeros(3)
        for index in np.flatnonzero(np.abs(burns["start_s"] + burns["duration_s"] - end) < 1e-8):
            dv = np.array([burns[f"dv{axis}_m_s"][index] for axis in "xyz"])
        first, last = np.interp([start, end], rows["t_s"], rows["mass_kg"])
        fall = (first - last) / first / (end - start)
        push = dv * fall / np.log(first / last) if first - last > 1e-6 else dv / (end - start)

        def rates(time, y, push=push, fall=fall, start=start):
            return [*y[3:], *(gravity(body, y[:3], is_oblate) + push / (1 - fall * (time - start)))]

        span = (start, end)
        piece = solve_ivp(rates, span, state, "DOP853", rtol=3e-14, atol=1e-9, dense_output=True)
        state = piece.y[:, -1]
        pieces.append(piece.sol)
    return lambda time: pieces[min(bisect_right(edges, time), len(pieces)) - 1](time)


def times_between(flown, shares):
    """Times in whole microseconds, at these shares of every burn and of every coast."""
    edges = burn_edges(flown)
    return np.round((edges[:-1, None] + np.diff(edges)[:, None] * shares).ravel(), 6)
