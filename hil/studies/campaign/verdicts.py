"""The verdicts of a campaign's runs. They have a table of their own, beside runs.csv."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from fsw.build import VERSION
from fsw.tasks.config import FlightConfig
from hil.errors import InputError
from hil.results.formats import release_of
from hil.results.plugins import stand_ins
from hil.results.tables import append_rows, flag, read_rows
from hil.results.unjudged import derived_checks
from hil.scenario.loader import load_stored_scenario
from hil.scenario.uplink import as_uplinked
from hil.studies.campaign.runs import (
    COLUMNS,
    MEASURES,
    VERDICT_COLUMNS,
    Row,
    in_one_cell,
    run_seeds,
)

VERDICTS = "verdicts.csv"


def judged_rows(folder: Path, summary: dict[str, Any]) -> Iterator[Row]:
    """The rows of runs.csv, as `fly_one` gave them, each with its verdict.

    A run that has none, being from an earlier release, has a `passed` of None unless its figures
    show a failure.
    """

    @cache
    def mission() -> FlightConfig:
        return as_uplinked(load_stored_scenario(folder, stand_ins(summary)))

    has_earlier_runs = summary.get("earlier_releases") or release_of(summary) != VERSION
    verdicts = _stored_verdicts(folder / VERDICTS)
    verdict = next(verdicts, None)
    for index, cells in enumerate(read_rows(folder / "runs.csv", COLUMNS)):
        try:
            row = _typed(cells)
            if row["seed"] != run_seeds(summary["seed"], index).stop:
                raise ValueError("its seed is out of order")
        except ValueError as error:
            raise InputError(f"{folder / 'runs.csv'}, row {index + 1}: {error}") from None
        if verdict is not None and verdict["seed"] == row["seed"]:
            yield row | verdict
            verdict = next(verdicts, None)
        else:
            failed = derived_checks(row, mission())
            if not has_earlier_runs:
                failed.append(f"its verdict is missing from {VERDICTS}")
            yield row | {
                "passed": False if failed else None,
                "failed_checks": in_one_cell(failed),
                "warnings": "",
            }


def _typed(cells: dict[str, str]) -> Row:
    numbers = {name: float(cells[name]) if cells[name] else None for name in MEASURES}
    violation = flag(cells["keep_out_violation"] or "False")
    return {**cells, **numbers, "seed": int(cells["seed"]), "keep_out_violation": violation}


def _stored_verdicts(path: Path) -> Iterator[Row]:
    last_seed = -1
    for index, cells in enumerate(read_rows(path, VERDICT_COLUMNS) if path.exists() else (), 1):
        try:
            seed, passed = int(cells["seed"]), flag(cells["passed"])
            if seed <= last_seed:
                raise ValueError("its seed is out of order")
            if passed == bool(cells["failed_checks"]):
                raise ValueError("its passed and its failed_checks contradict each other")
        except ValueError as error:
            raise InputError(f"{path}, row {index}: {error}") from None
        last_seed = seed
        yield cells | {"seed": seed, "passed": passed}


def open_verdicts(folder: Path, next_seed: int) -> Path:
    """Make the table ready to be added to, with no verdict of a run that is still to be flown.

    A run's verdict is written before its row of runs.csv, so a killed campaign may have one more.
    """
    path, draft = folder / VERDICTS, folder / f"{VERDICTS}.new"
    kept = (row for row in _stored_verdicts(path) if row["seed"] < next_seed)
    draft.unlink(missing_ok=True)
    append_rows(draft, [VERDICT_COLUMNS])
    append_rows(draft, ([row[column] for column in VERDICT_COLUMNS] for row in kept))
    return draft.replace(path)
