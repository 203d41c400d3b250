"""The envelope of a campaign's paths, and the three tables that hold it."""

import math
from collections.abc import Iterator
from pathlib import Path

from hil.errors import InputError
from hil.results.tables import append_rows
from hil.studies.campaign.side_tables import reopen, rows_before
from hil.studies.campaign.tracing import Trace
from hil.truth.footprint import SECTORS

ENVELOPE, CLOSEST, PATHS = "envelope.csv", "closest.csv", "paths.csv"
_COLUMNS = {
    ENVELOPE: ("bearing_deg", "least_range_m", "greatest_range_m"),
    CLOSEST: ("x_m", "y_m", "z_m", "keep_out_m"),
    PATHS: ("x_m", "y_m", "z_m"),
}
_SECTOR_DEGREES = 360.0 / SECTORS


class Envelope:
    """The least and greatest range of the runs before `next_seed`, in each sector of bearing.

    A run has a row in envelope.csv only for the sectors that it widened. So that table grows with
    the logarithm of the runs, and any beginning of it is the envelope of the runs up to there.
    """

    def __init__(self, folder: Path, next_seed: int) -> None:
        self._folder, self._next_seed = folder, next_seed
        # Without either table, it is not known which runs the other covers.
        self._is_stored = (folder / ENVELOPE).exists() and (folder / CLOSEST).exists()
        self.least, self.greatest = [math.inf] * SECTORS, [-math.inf] * SECTORS
        for seed, (bearing, least, greatest) in self.rows(ENVELOPE):
            if not (0.0 <= bearing < 360.0 and 0.0 <= least <= greatest):
                raise InputError(f"{folder / ENVELOPE}: seed {seed} has an impossible sector")
            self._widen(int(bearing / _SECTOR_DEGREES), least, greatest)

    def rows(self, table: str) -> Iterator[tuple[int, list[float]]]:
        """The seed and the numbers of each row of one of the tables."""
        path = self._folder / table
        for seed, numbers in rows_before(path, _COLUMNS[table], self._next_seed * self._is_stored):
            if None in numbers:
                raise InputError(f"{path}: seed {seed} has an empty cell")
            yield seed, [number for number in numbers if number is not None]

    def reopen(self) -> None:
        """Make the tables ready to be added to."""
        for table, columns in _COLUMNS.items():
            reopen(self._folder / table, columns, self._next_seed * self._is_stored)

    def add(self, seed: int, trace: Trace) -> None:
        """Store a run's trace."""
        rows = []
        for sector, least, greatest in trace.reaches:
            if least < self.least[sector] or greatest > self.greatest[sector]:
                self._widen(sector, least, greatest)
                rows.append([seed, (sector + 0.5) * _SECTOR_DEGREES, least, greatest])
        if rows:
            append_rows(self._folder / ENVELOPE, rows)
        if trace.path:
            append_rows(self._folder / PATHS, ([seed, *point] for point in trace.path))
        append_rows(self._folder / CLOSEST, [[seed, *trace.closest, trace.keep_out]])

    def _widen(self, sector: int, least: float, greatest: float) -> None:
        self.least[sector] = min(self.least[sector], least)
        self.greatest[sector] = max(self.greatest[sector], greatest)
