"""Flies `docking` and draws the README's picture: the approach, and the last 20 m closely."""

import matplotlib.pyplot as plt
import numpy as np
from element_page import DOCS

import hil

STEPS = ["hop", "corridor_approach", "dock"]
DOCKED_AT_M = 3  # the two ports' distances from their centres


def draw(result):
    path, contact = result.relative, result.summary["contact"]
    figure, (whole, close) = plt.subplots(1, 2, figsize=(9, 2.8), layout="constrained")
    for index, name in enumerate(STEPS):
        rows = path["step"] == index
        whole.plot(path["x_m"][rows], path["z_m"][rows], label=name)
    whole.plot(0, 0, "k+")
    whole.set(xlabel="x, along the track, m", ylabel="z, down, m", title="From 2 km")
    whole.locator_params(axis="x", nbins=5)
    whole.invert_yaxis()
    whole.legend(frameon=False)

    rows = path["step"] == STEPS.index("dock")
    gap, aside = -path["x_m"][rows] - DOCKED_AT_M, np.hypot(path["y_m"], path["z_m"])[rows]
    close.plot(gap, 1e3 * aside, color="C2")
    limit = 1e3 * contact["envelope"]["lateral_m"]
    close.plot([0, 0], [0, limit], color="tab:red", linewidth=3, label="allowed at contact")
    close.set(xlabel="gap between the ports, m", ylabel="off the nominal axis, mm", ylim=(0, None))
    speed, miss = contact["closing_m_s"], contact["lateral_m"]
    close.set_title(f"Contact at {speed:.3f} m/s, {1e3 * miss:.0f} mm off centre")
    close.invert_xaxis()
    close.legend(frameon=False)
    figure.savefig(DOCS / "pictures" / "docking.png", dpi=100)


if __name__ == "__main__":
    plt.rcParams["font.size"] = 9
    draw(hil.run("docking"))
