"""A stored run, in the terms that its pictures need."""

from pathlib import Path

import numpy as np

from hil.report.page import Array
from hil.report.track import Journey, Spell
from hil.results.folder import read_summary
from hil.results.log import COLUMNS
from hil.results.plugins import stand_ins
from hil.results.tables import read_columns, read_rows
from hil.scenario.loader import load_stored_scenario


class Flight(Journey):
    """A run folder's tables. `truth` has the rows of trajectory.csv."""

    def __init__(self, folder: Path) -> None:
        scenario = load_stored_scenario(folder, stand_ins(read_summary(folder)))
        columns = read_columns(folder / "trajectory.csv", COLUMNS["trajectory"])
        self.truth = np.column_stack(list(columns.values()))
        super().__init__(scenario, self.truth)
        self.navigation = read_columns(folder / "navigation.csv", COLUMNS["navigation"])
        self.events = list(read_rows(folder / "events.csv", COLUMNS["events"]))
        self.timeline = list(read_rows(folder / "timeline.csv", COLUMNS["timeline"]))
        self.burn_starts, self._lengths, *dv = read_columns(
            folder / "burns.csv", COLUMNS["burns"]
        ).values()
        self.burn_sizes = np.linalg.norm(dv, axis=0)

    def ignitions(self) -> tuple[Array, Array]:
        """The start and the delta-v of each, with back-to-back commands as one."""
        ended = np.append(-np.inf, self.burn_starts + self._lengths)[:-1]
        lit = self.burn_starts > ended + 1e-6
        return self.burn_starts[lit], np.bincount(np.cumsum(lit) - 1, self.burn_sizes).astype(float)

    def spells(self, column: str) -> list[Spell]:
        """Each value that the step or the mode has had, from when to when."""
        rows = self.timeline
        changes = [
            (row[column], float(row["t_s"]))
            for index, row in enumerate(rows)
            if index == 0 or row[column] != rows[index - 1][column]
        ]
        ends = [*(start for _, start in changes[1:]), float(self.t[-1])]
        return [(*change, end) for change, end in zip(changes, ends, strict=False)]

    def step_spells(self) -> list[Spell]:
        return self.spells("step")
