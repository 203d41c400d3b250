"""A campaign's stored runs, each with its verdict and its required figures."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from fsw.build import VERSION
from hil.errors import InputError
from hil.results.formats import release_of
from hil.results.plugins import stand_ins
from hil.results.tables import flag, read_rows
from hil.results.unjudged import derived_checks
from hil.scenario.loader import load_stored_scenario
from hil.scenario.schema import Scenario
from hil.scenario.uplink import as_uplinked
from hil.studies.campaign.draws import from_text
from hil.studies.campaign.requirements import REQUIRED, required_columns
from hil.studies.campaign.runs import (
    COLUMNS,
    MAX_RUNS,
    MEASURES,
    MISS_COLUMNS,
    VERDICT_COLUMNS,
    Row,
    Rows,
    in_one_cell,
    optional_columns,
    run_seeds,
)
from hil.studies.campaign.side_tables import number_in, replace_table, rows_before

VERDICTS = "verdicts.csv"
_DRIFT_COLUMNS = ("drift_range_m", "drift_altitude_m")


def judged_rows(folder: Path, summary: dict[str, Any], scenario: Scenario | None = None) -> Rows:
    """The rows of runs.csv, as `fly_one` gave them, each with its verdict.

    A run that has none, being from an earlier release, has a `passed` of None unless its figures
    show a failure. `scenario` is the folder's own, if that is at hand.
    """
    scenario = scenario or load_stored_scenario(folder, stand_ins(summary))
    return Rows(scenario, _with_figures(folder, summary, scenario))


def _with_figures(folder: Path, summary: dict[str, Any], scenario: Scenario) -> Iterator[Row]:
    names = required_columns(scenario)
    stored = rows_before(folder / REQUIRED, names, run_seeds(summary["seed"], MAX_RUNS).stop)
    seed, figures = next(stored, (-1, []))
    for row in _with_verdicts(folder, summary, scenario):
        if seed == row["seed"]:
            required = dict(zip(names, figures, strict=True))
            seed, figures = next(stored, (-1, []))
        else:  # the other tables have some of the figures too
            known = (*MEASURES, *_DRIFT_COLUMNS) if row["status"] == "complete" else ()
            required = {name: row[name] for name in known if name in names and name in row}
        if "seed" in scenario.require:
            required["seed"] = float(row["seed"])
        yield dict.fromkeys(_DRIFT_COLUMNS) | row | {"required": required}


def _with_verdicts(folder: Path, summary: dict[str, Any], scenario: Scenario) -> Iterator[Row]:
    mission, keys = as_uplinked(scenario), [entry.key for entry in scenario.disperse]
    has_earlier_runs = summary.get("earlier_releases") or release_of(summary) != VERSION
    verdicts = _stored_verdicts(folder / VERDICTS)
    verdict, optional = next(verdicts, None), optional_columns(scenario)
    for index, cells in enumerate(read_rows(folder / "runs.csv", [*COLUMNS, *optional, *keys])):
        try:
            row = _typed(cells) | {key: from_text(cells[key]) for key in keys}
            row |= _numbers(cells, optional)
            if row["seed"] != run_seeds(summary["seed"], index).stop:
                raise ValueError("its seed is out of order")
        except ValueError as error:
            raise InputError(f"{folder / 'runs.csv'}, row {index + 1}: {error}") from None
        if verdict is not None and verdict["seed"] == row["seed"]:
            yield row | verdict
            verdict = next(verdicts, None)
        else:
            failed = derived_checks(row, mission)
            if not has_earlier_runs:
                failed.append(f"its verdict is missing from {VERDICTS}")
            yield row | {
                "passed": False if failed else None,
                "failed_checks": in_one_cell(failed),
                "warnings": "",
            }


def _numbers(cells: dict[str, str], names: tuple[str, ...]) -> Row:
    return {name: number_in(cells[name]) for name in names}


def _typed(cells: dict[str, str]) -> Row:
    numbers = _numbers(cells, MEASURES + MISS_COLUMNS)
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
            drift = _numbers(cells, _DRIFT_COLUMNS)
        except ValueError as error:
            raise InputError(f"{path}, row {index}: {error}") from None
        last_seed = seed
        yield cells | drift | {"seed": seed, "passed": passed}


def open_verdicts(folder: Path, next_seed: int) -> Path:
    """Make the table ready to be added to, with no verdict of a run that is still to be flown.

    A run's verdict is written before its row of runs.csv, so a killed campaign may have one more.
    """
    path = folder / VERDICTS
    kept = (row for row in _stored_verdicts(path) if row["seed"] < next_seed)
    replace_table(path, VERDICT_COLUMNS, ([row[name] for name in VERDICT_COLUMNS] for row in kept))
    return path
