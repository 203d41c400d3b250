"""Opens a campaign's folder, finished or not, without changing it."""

import csv
import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hil.errors import InputError
from hil.results.arrays import Table
from hil.results.stored import check_types
from hil.studies.campaign.runs import COLUMNS, MEASURES, MISS_COLUMNS, VERDICT_COLUMNS, Row
from hil.studies.campaign.tally import Tally
from hil.studies.campaign.verdicts import VERDICTS, judged_rows

_NUMBERS = (*MEASURES, *MISS_COLUMNS, "drift_range_m", "drift_altitude_m")
_FLAGS = ("passed", "keep_out_violation")
# The file to blame if a stored key is not what the folder now gives, in the order of asking.
_FOLLOWS_FROM = {
    **dict.fromkeys(("runs", "digest", "failed"), "runs.csv"),
    **dict.fromkeys(("unjudged", "not_passed"), VERDICTS),
    "passed": "scenario.toml",
}
_UNJUDGED = "it was stored without a verdict"


def campaign_summary(folder: Path, stored: dict[str, Any]) -> dict[str, Any]:
    """The summary of the runs that are in the folder. A killed campaign stored only a heading."""
    check_types(stored, {"scenario": str, "seed": int, "planned_runs": int})
    summary = stored | Tally(judged_rows(folder, stored)).figures(stored["planned_runs"])
    for key, file in _FOLLOWS_FROM.items():
        if stored.get(key, summary[key]) != summary[key]:
            raise InputError(
                f"{folder / file} does not match summary.json: {key} is {summary[key]!s:.16} by "
                f"the one, and {stored[key]!s:.16} by the other"
            )
    return summary


def finite_rows(folder: Path, summary: dict[str, Any]) -> Iterator[Row]:
    """A campaign's runs with their verdicts. A figure that is not finite is damage."""
    for index, row in enumerate(judged_rows(folder, summary), 1):
        for name in MEASURES:
            if not math.isfinite(row[name] or 0.0):
                raise InputError(f"{folder / 'runs.csv'}, row {index}: {name} is not finite")
        yield row


def runs_table(folder: Path, summary: dict[str, Any]) -> Table:
    """Every column of runs.csv, and the verdicts. A run that has no verdict has not `passed`."""
    drawn = _drawn_columns(folder)
    cells: dict[str, list[Any]] = {name: [] for name in (*COLUMNS, *drawn, *VERDICT_COLUMNS)}
    for row in finite_rows(folder, summary):
        if row["passed"] is None:
            row["warnings"] = _UNJUDGED
        for name, column in cells.items():
            column.append(row.get(name))
    try:
        return {name: _as_array(name, column, name in drawn) for name, column in cells.items()}
    except ValueError as error:
        raise InputError(f"{folder}: runs.csv or {VERDICTS} is damaged: {error}") from None


def _drawn_columns(folder: Path) -> list[str]:
    with (folder / "runs.csv").open(encoding="utf-8-sig", errors="replace") as file:
        return [name for name in next(csv.reader(file)) if name not in COLUMNS]


def _numbers(cells: Iterable[Any]) -> NDArray[np.float64]:
    return np.array([np.nan if cell in (None, "") else float(cell) for cell in cells], float)


def _as_array(name: str, cells: list[Any], is_drawn: bool) -> NDArray[Any]:
    if name == "seed":
        return np.array(cells, np.int64 if max(cells, default=0) < 2**63 else object)
    if name in _FLAGS:
        return np.array([cell is True for cell in cells], bool)
    if name in _NUMBERS:
        return _numbers(cells)
    if is_drawn:
        if cells and {str(cell).lower() for cell in cells} <= {"true", "false"}:
            return np.array([str(cell).lower() == "true" for cell in cells])
        try:
            return _numbers(cells)
        except (ValueError, TypeError):
            pass
    return np.array(["" if cell is None else cell for cell in cells], object)
