"""A campaign's folder. Its table, in the order of the seeds, is all the state that there is."""

import hashlib
import sys
import warnings
from array import array
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Self

import numpy as np

from fsw.build import VERSION
from fsw.plugins.registry import Plugins
from fsw.plugins.source import PluginError
from hil.errors import InputError, InputWarning
from hil.results.folder import create_folder, read_summary, write_summary
from hil.results.formats import STAMP, release_of
from hil.results.plugins import plugin_record
from hil.results.tables import append_rows, read_rows
from hil.scenario.loader import load_scenario
from hil.scenario.schema import Scenario
from hil.studies.campaign.runs import COLUMNS, MEASURES, Row, run_seeds

_MOST_FAILURES_LISTED = 1000


class Tally:
    """The running totals of a campaign's table. It keeps only the numbers of each row."""

    def __init__(self, folder: Path, seed: int) -> None:
        self.runs = self._failed = self._violations = self._task_failures = 0
        self._failures: list[Row] = []
        self._digest = hashlib.sha256()
        self._measures = {name: array("d") for name in MEASURES}
        for row in read_rows(folder / "runs.csv", COLUMNS):
            try:
                if int(row["seed"]) != run_seeds(seed, self.runs).stop:
                    raise ValueError("its seed is out of order")
                self.add(row | {"keep_out_violation": row["keep_out_violation"] == "True"})
            except ValueError as error:
                raise InputError(f"{folder / 'runs.csv'}, row {self.runs + 1}: {error}") from None

    def add(self, row: Row) -> None:
        if row["status"] == "complete":
            # A complete run has a reason only if a plug-in's task was switched off.
            self._task_failures += bool(row["reason"])
            for name in (name for name in MEASURES if row[name] not in (None, "")):
                self._measures[name].append(float(row[name]))
        else:
            self._failed += 1
            if self._failed <= _MOST_FAILURES_LISTED:
                self._failures.append(
                    {"seed": int(row["seed"]), "status": row["status"], "reason": row["reason"]}
                )
        self.runs += 1
        self._violations += bool(row["keep_out_violation"])
        self._digest.update((row["digest"] or row["status"]).encode())

    def figures(self) -> dict[str, Any]:
        from hil.studies.campaign.statistics import describe, share_interval

        return {
            "runs": self.runs,
            "failed": self._failed,
            "failed_share_ci95": share_interval(self._failed, self.runs),
            "failures": self._failures,
            "keep_out_violations": self._violations,
            "keep_out_share_ci95": share_interval(self._violations, self.runs),
            "task_failures": self._task_failures,
            "digest": self._digest.hexdigest(),
            **{name: describe(np.array(values)) for name, values in self._measures.items()},
        }


def _other_releases(summary: dict[str, Any]) -> list[str]:
    earlier = summary.get("earlier_releases")
    releases = [*(earlier if isinstance(earlier, list) else []), release_of(summary)]
    return [release for release in dict.fromkeys(map(str, releases)) if release != VERSION]


class Campaign:
    """An open campaign folder. `earlier_releases` are the other releases that flew its runs."""

    def __init__(
        self,
        folder: Path,
        scenario: Scenario,
        seed: int,
        runs: int,
        earlier_releases: Sequence[str] = (),
    ) -> None:
        self.folder, self.scenario = folder, scenario
        self._table = folder / "runs.csv"
        self._lock = self._table.open("r+b")
        try:
            self._claim()
            self._tally = Tally(folder, seed)
            if runs < self._tally.runs:
                raise InputError(f"--runs {runs}: {folder} has {self._tally.runs} runs already")
            self._drop_torn_row()
        except BaseException:
            self._lock.close()
            raise
        self.remaining = run_seeds(seed, runs)[self._tally.runs :]
        self._heading = {
            **STAMP,
            "earlier_releases": list(earlier_releases),
            "scenario": scenario.name,
            "plugins": plugin_record(scenario.plugins),
            "seed": seed,
            "planned_runs": runs,
            "out": str(folder),
        }
        write_summary(folder, self._heading)

    @classmethod
    def begin(cls, out: Path | None, scenario: Scenario, seed: int, runs: int) -> Self:
        if out is not None and (out / "runs.csv").exists():
            raise InputError(
                f"--out {out} holds a campaign; `hil montecarlo --resume {out}` goes on with it"
            )
        folder = create_folder(out, scenario)
        append_rows(folder / "runs.csv", [COLUMNS])
        return cls(folder, scenario, seed, runs)

    @classmethod
    def resume(cls, folder: Path, runs: int | None, plugins: Plugins) -> Self:
        """It takes just the plug-ins that the campaign began with, unchanged."""
        summary = read_summary(folder)
        if not all(type(summary.get(key)) is int for key in ("seed", "planned_runs")):
            raise InputError(f"{folder} is not a campaign's folder")
        try:
            recorded = plugins.select(summary.get("plugins", []))
        except PluginError as error:
            raise InputError(f"{folder}: {error}") from None
        scenario = load_scenario(folder / "scenario.toml", (), recorded)
        earlier = _other_releases(summary)
        campaign = cls(folder, scenario, summary["seed"], runs or summary["planned_runs"], earlier)
        if earlier:
            text = (
                f"{folder} has runs of release {' and '.join(earlier)}, and goes on with "
                f"{VERSION}; the same seed may fly differently in the two"
            )
            warnings.warn(text, InputWarning, stacklevel=1)
        return campaign

    def add(self, row: Row) -> None:
        append_rows(self._table, [[row[column] for column in COLUMNS]])
        self._tally.add(row)

    def finish(self) -> dict[str, Any]:
        summary = self._heading | self._tally.figures()
        write_summary(self.folder, summary)
        self._lock.close()
        return summary

    def _claim(self) -> None:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"the campaign in {self.folder} is still running") from None

    def _drop_torn_row(self) -> None:
        self._lock.truncate(sum(len(line) for line in self._lock if line.endswith(b"\n")))
