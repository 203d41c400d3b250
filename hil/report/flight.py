"""A stored run, in the terms that its pictures need."""

from pathlib import Path

import numpy as np

from hil.report.page import Array
from hil.results.folder import read_summary
from hil.results.log import COLUMNS
from hil.results.plugins import stand_ins
from hil.results.tables import read_columns, read_rows
from hil.scenario.loader import load_stored_scenario
from hil.scenario.uplink import as_uplinked


def _unit(vectors: Array) -> Array:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=1, keepdims=True))


class Flight:
    """A run folder's tables. `r` is the chaser in VVLH, a row for each of the times `t`."""

    def __init__(self, folder: Path) -> None:
        self.scenario = load_stored_scenario(folder, stand_ins(read_summary(folder)))
        self.mission = as_uplinked(self.scenario)
        self.steps = self.mission.steps
        self.navigation = read_columns(folder / "navigation.csv", COLUMNS["navigation"])
        self.events = list(read_rows(folder / "events.csv", COLUMNS["events"]))
        self.timeline = list(read_rows(folder / "timeline.csv", COLUMNS["timeline"]))
        self.t, *states, _ = read_columns(folder / "trajectory.csv", COLUMNS["trajectory"]).values()
        chaser_r, chaser_v, target_r, target_v = np.hsplit(np.column_stack(states), 4)
        offset = chaser_r - target_r
        down, against_normal = -_unit(target_r), _unit(np.cross(target_v, target_r))
        axes = np.cross(against_normal, down), against_normal, down
        self.r = np.column_stack([np.vecdot(offset, axis) for axis in axes])
        self.range = np.linalg.norm(offset, axis=1)
        self.closing = -np.vecdot(offset, chaser_v - target_v) / np.maximum(self.range, 1e-9)
        self.speed = np.linalg.norm(chaser_v - target_v, axis=1)
        self.burn_starts, self._lengths, *dv = read_columns(
            folder / "burns.csv", COLUMNS["burns"]
        ).values()
        self.burn_sizes = np.linalg.norm(dv, axis=0)

    def ignitions(self) -> tuple[Array, Array]:
        """The start and the delta-v of each, with back-to-back commands as one."""
        ended = np.append(-np.inf, self.burn_starts + self._lengths)[:-1]
        lit = self.burn_starts > ended + 1e-6
        return self.burn_starts[lit], np.bincount(np.cumsum(lit) - 1, self.burn_sizes).astype(float)

    def at(self, times: Array) -> Array:
        return np.column_stack([np.interp(times, self.t, axis) for axis in self.r.T])

    def spells(self, column: str) -> list[tuple[str, float, float]]:
        """Each value that the step or the mode has had, from when to when."""
        rows = self.timeline
        changes = [
            (row[column], float(row["t_s"]))
            for index, row in enumerate(rows)
            if index == 0 or row[column] != rows[index - 1][column]
        ]
        ends = [*(start for _, start in changes[1:]), float(self.t[-1])]
        return [(*change, end) for change, end in zip(changes, ends, strict=False)]

    def step_name(self, step: str) -> str:
        return f"{step} {self.steps[int(step)].kind.name}"
