"""The running totals of a campaign's runs."""

import hashlib
from array import array
from pathlib import Path
from typing import Any

import numpy as np

from hil.errors import InputError
from hil.results.tables import read_rows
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
