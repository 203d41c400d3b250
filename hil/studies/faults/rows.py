"""One run of a fault campaign, as a row of faults.csv."""

import math
import shlex
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from hil.errors import InputError
from hil.results.tables import flag, read_rows
from hil.studies.campaign.runs import Row, in_one_cell
from hil.studies.faults.docking import docking_violations, ending_of
from hil.studies.faults.kinds import COMMANDS
from hil.studies.faults.study import CRASHED, FaultRun

TABLE = "faults.csv"
FIGURES = (
    "standby_s",
    "end_s",
    "delta_v_m_s",
    "min_range_m",
    "min_altitude_m",
    "drift_range_m",
    "drift_altitude_m",
)
# These are empty for a point mass.
STUCK_FIGURES = ("stuck_s", "stuck_m_s")


def _figure(cell: str) -> float | None:
    if cell and not math.isfinite(float(cell)):
        raise ValueError(f"{cell!r:.60} is not finite")
    return float(cell) if cell else None


# Each column, and what reads its cells.
COLUMNS: dict[str, Callable[[str], Any]] = {
    "seed": int,
    "kind": str,
    "at_s": float,
    "acted": flag,
    "status": str,
    "violations": str,
    "docking": str,
    "late": flag,
    **dict.fromkeys(FIGURES + STUCK_FIGURES, _figure),
    "digest": str,
    "reason": str,
    "command": str,
}


def run_command(source: str, overrides: Sequence[str], plugins: Sequence[str]) -> list[str]:
    """The words that start the `hil run` command of each of a campaign's runs."""
    return ["hil", "run", source, *_options("--plugin", plugins), *_options("--set", overrides)]


def _options(option: str, values: Sequence[str]) -> list[str]:
    return [word for value in values for word in (option, value)]


def row_of(run: FaultRun, command: Sequence[str]) -> Row:
    summary = run.summary
    again = [*command, "--seed", str(run.seed), *_options("--set", run.overrides)]
    was_flown = summary["status"] != CRASHED
    docks, thrusters = was_flown and run.is_late is not None, summary.get("thrusters") or {}
    violations = docking_violations(summary) if docks else summary.get("violations", [])
    return {
        "seed": run.seed,
        "kind": run.kind,
        "at_s": run.at_s,
        "acted": was_flown and _has_acted(run),
        "status": summary["status"],
        "violations": in_one_cell(violations),
        "docking": ending_of(summary) if docks else "",
        "late": bool(run.is_late),
        **{name: summary[name] if was_flown else None for name in FIGURES},
        **{name: thrusters.get(name) for name in STUCK_FIGURES},
        "digest": summary["digest"] if was_flown else "",
        "reason": " ".join(summary["reason"].splitlines()),
        "command": shlex.join(again),
    }


def _has_acted(run: FaultRun) -> bool:
    """A fault acts if it changes something, and a command if the flight computer accepts it."""
    if run.kind not in COMMANDS:
        return bool(run.summary["faults"][run.kind])
    needed = 2 if run.kind == "resume" else 1  # the hold or retreat before it counts too
    return bool(run.summary["commands"]["accepted"] >= needed)


def stored_rows(folder: Path) -> Iterator[Row]:
    """The rows as `row_of` gave them."""
    for index, cells in enumerate(read_rows(folder / TABLE, list(COLUMNS)), 1):
        try:
            yield {name: read(cells[name]) for name, read in COLUMNS.items()}
        except ValueError as error:
            raise InputError(f"{folder / TABLE}, row {index}: {error}") from None
