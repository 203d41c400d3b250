"""Flies the glideslope beside the built-in `vbar_approach`, to the same point in the same time.

python examples/glideslope/compare.py [RUNS]
"""

import sys
from pathlib import Path

import numpy as np

import hil

HERE = Path(__file__).parent
MEASURES = ["time, s", "delta-v, m/s", "miss, m", "off the V-bar, m", "speed in the last 50 m, m/s"]


def measure(result):
    """The MEASURES of one run, all from the truth."""
    assert result.ok, result.summary["reason"]
    table = result.trajectory

    def vectors(craft, names):
        return np.column_stack([table[f"{craft}_{name}"] for name in names])

    position, velocity = ("x_m", "y_m", "z_m"), ("vx_m_s", "vy_m_s", "vz_m_s")
    target = vectors("target", position)
    offset = vectors("chaser", position) - target
    distance = np.linalg.norm(offset, axis=1)
    height = np.vecdot(offset, target) / np.linalg.norm(target, axis=1)
    closing = (
        -np.vecdot(offset, vectors("chaser", velocity) - vectors("target", velocity)) / distance
    )
    near = distance < distance[-1] + 50
    totals = [result.summary[key] for key in ("end_s", "delta_v_m_s", "miss_m")]
    return [*totals, np.abs(height).max(), closing[near].max()]


def mean_of(runs, overrides=()):
    plugins = [HERE / "glideslope.py"]
    flights = (
        hil.run(HERE / "approach.toml", seed=seed, overrides=overrides, plugins=plugins)
        for seed in range(runs)
    )
    return np.mean([measure(flight) for flight in flights], axis=0)


if __name__ == "__main__":
    runs = int(sys.argv[1]) if sys.argv[1:] else 50
    ours = mean_of(runs)
    built_in = mean_of(runs, [f"step=[{{kind='vbar_approach', x_m=-300, duration_s={ours[0]}}}]"])
    print(f"{f'mean of {runs} runs':30}{'glideslope':>12}{'vbar_approach':>15}")
    for name, left, right in zip(MEASURES, ours, built_in, strict=True):
        print(f"{name:30}{left:12.2f}{right:15.2f}")
