"""Opens a result's folder, of this release or an earlier one. No user's code is run."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from hil.errors import InputError
from hil.results.arrays import RUN_TABLES, TEXT_COLUMNS, WHOLE_COLUMNS, GrowingTable, Table
from hil.results.log import OPTIONAL_COLUMNS
from hil.results.plugins import stand_ins
from hil.results.relative import read_relative
from hil.results.tables import read_rows
from hil.results.unjudged import with_verdict
from hil.scenario.loader import load_stored_scenario
from hil.scenario.uplink import as_uplinked

# A key that this sort of summary has, and no later sort.
_MARKS = {
    "fault campaign": "kinds",
    "campaign": "planned_runs",
    "sweep": "cells",
    "run": "frames",
    "plan": "burns",
}
_TRUTH = ("trajectory", "relative", "burns")
_NUMBER = (int, float)
_RUN_KEYS: dict[str, type | tuple[type, ...]] = {
    **dict.fromkeys(("scenario", "status", "reason", "digest"), str),
    **dict.fromkeys(("seed", "frames", "ignitions"), int),
    **dict.fromkeys(("delta_v_m_s", "fuel_kg", "min_range_m", "end_s", "wall_s"), _NUMBER),
    "miss_m": (*_NUMBER, type(None)),
    "keep_out_violation": bool,
}
_VERDICT_KEYS = {"passed": (bool, type(None)), "failed_checks": list, "warnings": list}


def sort_of(folder: Path, summary: dict[str, Any]) -> str:
    """Say what a summary is of: "run", "campaign", "fault campaign", "plan" or "sweep"."""
    for sort, mark in _MARKS.items():
        if mark in summary:
            return sort
    raise InputError(f"{folder / 'summary.json'} is of no run, campaign, plan or sweep")


@contextmanager
def naming_damage(folder: Path) -> Iterator[None]:
    """Turn what goes wrong with a folder into an InputError. Tables name their own faults."""
    try:
        yield
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"cannot read {error.filename or folder}: {error.strerror}") from None
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        problem = f"it has no {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(f"{folder / 'summary.json'} is damaged: {problem}") from None


def check_types(summary: dict[str, Any], types: dict[str, Any]) -> None:
    """Raises KeyError or TypeError, for `naming_damage` to explain."""
    for key, wanted in types.items():
        if not isinstance(summary[key], wanted):
            raise TypeError(f"its {key} cannot be {summary[key]!r:.60}")


def read_run(folder: Path, summary: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Table]]:
    """A run's summary with a verdict's keys, and all its tables."""
    check_types(summary, _RUN_KEYS)
    is_judged, has_ended = "passed" in summary, summary["status"] != "unfinished"
    if not is_judged:
        scenario = load_stored_scenario(folder, stand_ins(summary))
        summary = with_verdict(summary, as_uplinked(scenario))
    check_types(summary, _VERDICT_KEYS)
    if summary["passed"] and (summary["failed_checks"] or summary["status"] != "complete"):
        raise ValueError("it says both that the run passed and that it did not")
    tables = {
        name: GrowingTable(name)
        for name in RUN_TABLES
        if name not in OPTIONAL_COLUMNS or (folder / f"{name}.csv").exists()
    }
    for name, table in tables.items():
        path = folder / f"{name}.csv"
        if name == "relative" and not path.exists():
            table.extend(read_relative(folder))
        elif name != "records" or "plugins" in summary:  # release 0.1.0 had neither
            table.extend(_typed_rows(path, name, has_ended))
    arrays = {name: table.arrays() for name, table in tables.items()}
    if has_ended:
        _check_whole(folder, summary, arrays)
    return summary, arrays


def _typed_rows(path: Path, name: str, has_ended: bool) -> Iterator[list[Any]]:
    columns, last_time = RUN_TABLES[name], -math.inf
    for index, cells in enumerate(read_rows(path, columns), 1):
        try:
            row: list[Any] = [_typed(column, cells[column]) for column in columns]
            if name in _TRUTH and not all(map(math.isfinite, row)):
                raise ValueError("it has a number that is not finite")
            if name == "trajectory":
                _check_states(row, last_time)
        except ValueError as error:
            raise InputError(f"{path}, row {index}: {error}") from None
        last_time = row[0]
        yield row
    with path.open("rb") as file:
        file.seek(-1, 2)
        if has_ended and file.read() not in b"\r\n":
            raise InputError(f"{path} is cut short: its last line has no end")


def _typed(column: str, cell: str) -> str | float:
    if column in TEXT_COLUMNS:
        return cell
    try:
        return int(cell) if column in WHOLE_COLUMNS else float(cell)
    except ValueError:
        raise ValueError(f"{column} cannot be {cell!r:.60}") from None


def _check_states(row: list[float], last_time: float) -> None:
    if not row[0] > last_time:
        raise ValueError("its time is out of order")
    if not (any(row[1:4]) and any(row[7:10]) and any(row[10:13]) and row[13]):
        raise ValueError("it is no state of two craft in orbit")


def _check_whole(folder: Path, summary: dict[str, Any], tables: dict[str, Table]) -> None:
    """The tables of a run that ended must reach its end, and add up to its summary."""
    for name in ("trajectory", "relative"):
        if not math.isclose(tables[name]["t_s"].max(initial=-1.0), summary["end_s"], rel_tol=1e-6):
            raise InputError(
                f"{folder / name}.csv does not end with the run, at t = {summary['end_s']:g} s"
            )
    sizes = np.linalg.norm([tables["burns"][f"dv{axis}_m_s"] for axis in "xyz"], axis=0)
    if not math.isclose(sizes.sum(), summary["delta_v_m_s"], rel_tol=1e-6):
        raise InputError(
            f"{folder / 'burns.csv'} adds up to {sizes.sum():.7g} m/s, "
            f"and the run's delta-v is {summary['delta_v_m_s']:.7g} m/s"
        )
