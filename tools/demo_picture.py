"""Flies the demo and draws the README's picture: its path near the target, step by step."""

import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from element_page import DOCS

import hil
from hil.report.flight import Flight


def draw(flight):
    figure, panel = plt.subplots(figsize=(8.5, 2.8))
    radius = flight.scenario.safety.keep_out_m
    panel.add_patch(plt.Circle((0, 0), radius, color="tab:red", alpha=0.15, label="keep-out"))
    panel.plot(0, 0, "k+", label="ISS")
    for step, start, end in flight.spells("step"):
        x, _, z = flight.at(np.linspace(start, end, 2000)).T
        panel.plot(x, z, linewidth=1.3, label=flight.step_name(step))
    x, _, z = flight.at(flight.ignitions()[0]).T
    panel.plot(x, z, "k.", markersize=3, label="burn")
    panel.set(xlim=(-2300, 750), ylim=(620, -620), aspect="equal")
    panel.set(xlabel="along-track, m", ylabel="toward the Earth, m")
    panel.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    figure.savefig(DOCS / "pictures" / "demo.png", dpi=120, bbox_inches="tight")


if __name__ == "__main__":
    plt.rcParams["font.size"] = 8
    with tempfile.TemporaryDirectory() as folder:
        hil.run("iss-inspection", out=folder)
        draw(Flight(Path(folder)))
