"""A fault campaign's folder, which is readable at every moment of the campaign."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from hil.bench.interrupt import deferred_interrupt
from hil.results.folder import create_folder, write_summary
from hil.results.formats import STAMP
from hil.results.plugins import plugin_record
from hil.results.tables import append_rows
from hil.studies.faults.kinds import not_drawn, why_not_covered
from hil.studies.faults.rows import COLUMNS, TABLE, row_of
from hil.studies.faults.study import FaultRun, FaultStudy
from hil.studies.faults.tally import Tally

_REPLACED = {"fault": "[[fault]]", "faults": "[faults]", "command": "[[command]]"}


class FaultFolder:
    """A new folder. `command` has the words that start the `hil run` command of each run."""

    def __init__(
        self, out: Path | None, study: FaultStudy, runs: int, command: Sequence[str]
    ) -> None:
        scenario, nominal = study.scenario, study.nominal
        self._path, self._command = create_folder(out, scenario), command
        checked = nominal.sightings.checked
        why = {kind: why_not_covered(kind, scenario, checked) for kind in study.kinds}
        self._tally = Tally(why, nominal.docking_s is not None)
        self._heading: dict[str, Any] = {
            **STAMP,
            "scenario": scenario.name,
            "plugins": plugin_record(scenario.plugins),
            "seed": study.seed,
            "planned_runs": runs,
            "out": str(self._path),
            "earliest_s": nominal.earliest_s,
            "nominal_end_s": nominal.end_s,
            "docking_s": nominal.docking_s,
            "replaced": list(study.replaced),
            "not_drawn": not_drawn(scenario, checked),
            "warnings": _warnings(study, runs),
        }
        append_rows(self._path / TABLE, [list(COLUMNS)])
        self.store_summary()  # so that a campaign which is killed has one, and it is no pass

    def add_all(self, runs: Iterable[FaultRun]) -> None:
        """Store runs as they come. Ctrl-C takes effect between two of them."""
        for run in runs:
            with deferred_interrupt() as interrupted:
                row = row_of(run, self._command)
                append_rows(self._path / TABLE, [[row[name] for name in COLUMNS]])
                self._tally.add(row)
            if interrupted():
                raise KeyboardInterrupt

    def store_summary(self) -> dict[str, Any]:
        """Store the summary of the runs so far, and give it."""
        summary = self._heading | self._tally.figures(self._heading["planned_runs"])
        write_summary(self._path, summary)
        return summary


def _warnings(study: FaultStudy, runs: int) -> list[str]:
    lines = [f"even without a fault: {line}" for line in study.nominal.violations]
    if study.replaced:
        tables = " and ".join(_REPLACED[key] for key in study.replaced)
        lines.append(f"each run's one fault or command replaces the scenario's own {tables}")
    if left_out := study.kinds[runs:]:
        lines.append(f"there are fewer runs than kinds, so these get none: {', '.join(left_out)}")
    return lines
