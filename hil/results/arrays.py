"""A run's tables as arrays. They are the same whether they come from its batches or its folder."""

from array import array
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hil.results.batch import Batch
from hil.results.log import COLUMNS, OPTIONAL_COLUMNS
from hil.results.relative import RELATIVE_COLUMNS, RelativeTable

Table = dict[str, NDArray[Any]]

RUN_TABLES: dict[str, Sequence[str]] = {
    **COLUMNS,
    "relative": RELATIVE_COLUMNS,
    **OPTIONAL_COLUMNS,
}
# Free text is held as objects, or every row would take the room of the longest.
TEXT_COLUMNS: dict[str, type] = {
    **dict.fromkeys(("mode", "severity", "name", "sensor", "state"), str),
    "text": object,
}
WHOLE_COLUMNS = ("step", "used", "rejected", "thruster")


def are_equal(first: Table, second: Table) -> bool:
    """Whether two tables have the same columns, of the same types, to the last bit."""
    return first.keys() == second.keys() and all(
        column.dtype == second[name].dtype
        and np.array_equal(column, second[name], equal_nan=column.dtype.kind == "f")
        for name, column in first.items()
    )


class GrowingTable:
    """One of a run's tables, which keeps a number in eight bytes while rows are added."""

    def __init__(self, name: str) -> None:
        self._columns: dict[str, Any] = {
            column: [] if column in TEXT_COLUMNS else array("d") for column in RUN_TABLES[name]
        }

    def extend(self, rows: Iterable[Sequence[Any]]) -> None:
        for row in rows:
            for column, cell in zip(self._columns.values(), row, strict=True):
                column.append(cell)

    def arrays(self) -> Table:
        return {name: _as_array(name, cells) for name, cells in self._columns.items()}


def _as_array(name: str, cells: Sequence[Any]) -> NDArray[Any]:
    if name in TEXT_COLUMNS:  # on one line each, as a CSV file has them
        return np.array([" ".join(cell.splitlines()) for cell in cells], TEXT_COLUMNS[name])
    return np.array(cells).astype(np.int64) if name in WHOLE_COLUMNS else np.array(cells)


class RunArrays:
    """Takes a run's batches, as its folder does, and keeps their tables in memory."""

    def __init__(self) -> None:
        self._tables = {
            name: GrowingTable(name) for name in RUN_TABLES if name not in OPTIONAL_COLUMNS
        }
        self._relative = RelativeTable()

    def __call__(self, batch: Batch) -> None:
        for name, rows in batch.tables.items():
            if name not in self._tables:
                self._tables[name] = GrowingTable(name)
            self._tables[name].extend(rows)
        trajectory, timeline = batch.tables["trajectory"], batch.tables["timeline"]
        self._tables["relative"].extend(self._relative.rows(trajectory, timeline))

    def tables(self) -> dict[str, Table]:
        return {name: table.arrays() for name, table in self._tables.items()}
