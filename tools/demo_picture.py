"""Flies the demo and draws the README's picture: its path and its range, step by step.

The orbit plane hides the distance across it, so only the range shows how clear the path stays.
"""

import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from element_page import DOCS

import hil
from hil.report.flight import Flight

STILL_M = 20  # a step that moves less than this is drawn as a dot


def draw_steps(flight, plane, ranges):
    for step, start, end in flight.spells("step"):
        times = np.linspace(start, end, 2000)
        points, name = flight.at(times), flight.step_name(step)
        (line,) = ranges.plot(times / 3600, np.linalg.norm(points, axis=1), linewidth=1.8)
        style = {"color": line.get_color(), "label": name}
        if np.ptp(points, axis=0).max() < STILL_M:
            plane.plot(*points[0, [0, 2]], "o", markersize=6, zorder=3, **style)
        else:
            plane.plot(points[:, 0], points[:, 2], linewidth=1.5, **style)


def draw(flight):
    figure, (plane, ranges) = plt.subplots(
        2, figsize=(8.5, 4.7), height_ratios=(2.3, 1), layout="constrained"
    )
    radius = flight.scenario.safety.keep_out_m
    keep_out = {"color": "tab:red", "alpha": 0.15, "linewidth": 0}
    plane.add_patch(plt.Circle((0, 0), radius, label="keep-out", **keep_out))
    plane.plot(0, 0, "k+", label="ISS")
    draw_steps(flight, plane, ranges)
    x, _, z = flight.at(flight.ignitions()[0]).T
    rings = {"markersize": 4, "markeredgewidth": 0.5, "fillstyle": "none", "zorder": 1}
    plane.plot(x, z, "o", color="0.35", label="burn", **rings)
    plane.set(xlim=(-2300, 750), ylim=(620, -620), aspect="equal")
    plane.set(xlabel="along-track, m", ylabel="toward the Earth, m")

    ranges.axhspan(0, radius, **keep_out)
    least = f"least range {flight.range.min():.0f} m; the keep-out is {radius:.0f} m"
    ranges.text(0.99, 0.03, least, transform=ranges.transAxes, ha="right", va="bottom")
    hours = flight.t[flight.range < 2500][[0, -1]] / 3600
    ranges.set(xlim=hours, ylim=(0, 1000), xlabel="hours", ylabel="range, m")
    figure.legend(loc="outside right center", frameon=False)
    figure.savefig(DOCS / "pictures" / "demo.png", dpi=120)


if __name__ == "__main__":
    plt.rcParams["font.size"] = 8
    with tempfile.TemporaryDirectory() as folder:
        hil.run("iss-inspection", out=folder)
        draw(Flight(Path(folder)))
