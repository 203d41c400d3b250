"""Flies each step's example and draws its path into docs/pictures."""

import matplotlib.pyplot as plt
import numpy as np
from element_page import DOCS, examples

import hil
from fsw.astro.frames import to_vvlh
from hil.scenario.loader import load_scenario


def draw(kind, name):
    result = hil.run(name)
    rows = np.column_stack(list(result.trajectory.values()))
    offsets = np.hstack([rows[:, 7:13], rows[:, 1:7] - rows[:, 7:13]]).reshape(-1, 4, 3)
    path = np.array([to_vvlh(*map(tuple, row))[0] for row in offsets.tolist()])
    unit, size = ("km", 1e3) if np.abs(path).max() > 5e3 else ("m", 1)
    path /= size
    burns = np.column_stack(
        [np.interp(result.burns["start_s"], rows[:, 0], each) for each in path.T]
    )
    views = [2, 1] if np.ptp(path[:, 1]) > 0.05 * np.ptp(path[:, 2]) else [2]
    figure, panels = plt.subplots(
        1, len(views), figsize=(4 * len(views), 2.4), layout="constrained"
    )
    for panel, axis in zip(np.atleast_1d(panels), views, strict=True):
        radius = load_scenario(name).safety.keep_out_m / size
        panel.add_patch(plt.Circle((0, 0), radius, color="tab:red", alpha=0.2, linewidth=0))
        panel.plot(0, 0, "k+")
        panel.plot(path[:, 0], path[:, axis], linewidth=1)
        panel.plot(*path[0, [0, axis]], "o", color="tab:green")
        panel.plot(burns[:, 0], burns[:, axis], ".", color="tab:orange", markersize=4)
        panel.set(xlabel=f"x, {unit}", ylabel=f"{'xyz'[axis]}, {unit}")
        if np.ptp(path[:, 0]) < 1000 * radius / 5:
            panel.set_aspect("equal", "datalim")
        panel.invert_yaxis()
    figure.savefig(DOCS / "pictures" / f"{kind}.png", dpi=90)
    plt.close(figure)


if __name__ == "__main__":
    plt.rcParams["font.size"] = 8
    (DOCS / "pictures").mkdir(exist_ok=True)
    for kind, name in examples().items():
        draw(kind, name)
