"""A campaign's folder. Its tables, in the order of the seeds, are all the state that there is."""

import csv
import sys
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, Self

from fsw.build import VERSION
from fsw.plugins.registry import Plugins
from fsw.plugins.source import PluginError
from hil.bench.interrupt import deferred_interrupt
from hil.errors import InputError, InputWarning
from hil.results.folder import create_folder, read_summary, write_summary
from hil.results.formats import STAMP, release_of
from hil.results.plugins import plugin_record
from hil.results.tables import append_rows
from hil.scenario.loader import load_scenario
from hil.scenario.schema import Scenario
from hil.studies.campaign.envelope import Envelope
from hil.studies.campaign.requirements import REQUIRED, required_columns
from hil.studies.campaign.runs import MAX_RUNS, VERDICT_COLUMNS, Row, columns_of, run_seeds
from hil.studies.campaign.side_tables import reopen
from hil.studies.campaign.tally import Tally
from hil.studies.campaign.verdicts import judged_rows, open_verdicts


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
        self._columns, self._required = columns_of(scenario), required_columns(scenario)
        self._heading: dict[str, Any] = {
            **STAMP,
            "earlier_releases": list(earlier_releases),
            "scenario": scenario.name,
            "plugins": plugin_record(scenario.plugins),
            "seed": seed,
            "planned_runs": runs,
            "out": str(folder),
        }
        self._lock = self._table.open("r+b")
        try:
            self._claim()
            self._tally = Tally(judged_rows(folder, self._heading, scenario))
            if runs < self._tally.runs:
                raise InputError(f"--runs {runs}: {folder} has {self._tally.runs} runs already")
            self._check_columns()
            self._drop_torn_row()
            next_seed = run_seeds(seed, self._tally.runs).stop
            self._verdicts = open_verdicts(folder, next_seed)
            self._envelope = Envelope(folder, next_seed)
            self._envelope.reopen()
            if self._required:
                reopen(folder / REQUIRED, self._required, next_seed)
        except BaseException:
            self._lock.close()
            raise
        self.remaining = run_seeds(seed, runs)[self._tally.runs :]
        write_summary(folder, self._heading)

    @classmethod
    def begin(cls, out: Path | None, scenario: Scenario, seed: int, runs: int) -> Self:
        if out is not None and (out / "runs.csv").exists():
            raise InputError(
                f"--out {out} holds a campaign; `hil montecarlo --resume {out}` goes on with it"
            )
        folder = create_folder(out, scenario)
        append_rows(folder / "runs.csv", [columns_of(scenario)])
        return cls(folder, scenario, seed, runs)

    @classmethod
    def resume(cls, folder: Path, runs: int | None, plugins: Plugins) -> Self:
        """It takes just the plug-ins that the campaign began with, unchanged."""
        summary = read_summary(folder)
        if "kinds" in summary:
            raise InputError(f"{folder} holds a fault campaign, which cannot be resumed")
        if not all(type(summary.get(key)) is int for key in ("seed", "planned_runs")):
            raise InputError(f"{folder} is not a campaign's folder")
        if not 1 <= summary["planned_runs"] <= MAX_RUNS:
            raise InputError(f"{folder}: planned_runs must be from 1 to {MAX_RUNS}")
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
        """Store a run. Its row of runs.csv comes last, since that is what makes it count."""
        if row["trace"] is not None:
            self._envelope.add(row["seed"], row["trace"])
        if self._required:
            figures = [row["required"][name] for name in self._required]
            append_rows(self.folder / REQUIRED, [[row["seed"], *figures]])
        append_rows(self._verdicts, [[row[column] for column in VERDICT_COLUMNS]])
        append_rows(self._table, [[row[column] for column in self._columns]])
        self._tally.add(row)

    def add_all(self, rows: Iterable[Row]) -> None:
        """Store runs as they come. Ctrl-C takes effect between two of them."""
        for row in rows:
            with deferred_interrupt() as interrupted:
                self.add(row)
            if interrupted():
                raise KeyboardInterrupt

    def finish(self) -> dict[str, Any]:
        """Store the summary of the runs so far, and let go of the folder."""
        summary = self._heading | self._tally.figures(self._heading["planned_runs"])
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

    def _check_columns(self) -> None:
        """New rows would not fit the table if scenario.toml has lost a dispersion, for one."""
        with self._table.open(encoding="utf-8-sig", errors="replace") as file:
            header = next(csv.reader(file))
        if header != self._columns:
            raise InputError(
                f"{self._table} must have the columns {', '.join(self._columns)}, in that order"
            )

    def _drop_torn_row(self) -> None:
        self._lock.truncate(sum(len(line) for line in self._lock if line.endswith(b"\n")))
