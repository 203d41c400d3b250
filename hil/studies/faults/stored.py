"""Opens a fault campaign's folder, finished or not, without changing it."""

from pathlib import Path
from typing import Any

import numpy as np

from hil.errors import InputError
from hil.results.arrays import Table
from hil.results.stored import check_types
from hil.studies.faults.rows import COLUMNS, FIGURES, STUCK_FIGURES, TABLE, stored_rows
from hil.studies.faults.tally import Tally

_KEYS = {"scenario": str, "kinds": dict, "warnings": list, "seed": int, "planned_runs": int}
_TYPES = {
    "seed": np.int64,
    "acted": bool,
    "late": bool,
    **dict.fromkeys(("at_s", *FIGURES, *STUCK_FIGURES), float),
}


def faults_summary(folder: Path, stored: dict[str, Any]) -> dict[str, Any]:
    """The summary of the runs that are in the folder. A killed campaign stored that of none."""
    check_types(stored, _KEYS)
    why_not_covered = {kind: each["why_not_covered"] for kind, each in stored["kinds"].items()}
    tally = Tally(why_not_covered, stored["docking_s"] is not None)
    for index, row in enumerate(stored_rows(folder), 1):
        try:
            tally.add(row)
        except ValueError as error:
            raise InputError(f"{folder / TABLE}, row {index}: {error}") from None
    summary = stored | tally.figures(stored["planned_runs"])
    for key in ("runs", "violations", "digest"):
        if stored["runs"] and stored[key] != summary[key]:
            raise InputError(
                f"{folder / TABLE} does not match summary.json: {key} is {summary[key]!s:.16} by "
                f"the one, and {stored[key]!s:.16} by the other"
            )
    return summary


def faults_table(folder: Path) -> Table:
    """Every column of faults.csv. A missing figure is NaN."""
    rows = list(stored_rows(folder))
    return {
        name: np.array([row[name] for row in rows], _TYPES.get(name, object)) for name in COLUMNS
    }
