"""The running totals of a campaign's runs."""

import hashlib
from collections.abc import Iterable
from typing import Any

from hil.results.unjudged import NOT_JUDGED
from hil.studies.campaign.runs import MEASURES, Row
from hil.studies.campaign.spill import Spill

_MOST_FAILURES_LISTED = 1000


class Tally:
    """Adds up rows as they come. Of each it keeps only the numbers, in `table`."""

    def __init__(self, rows: Iterable[Row]) -> None:
        self.runs = self._failed = self._violations = self._task_failures = 0
        self._not_passed = self._unjudged = self._warned = 0
        self._failures: list[Row] = []
        self._failed_checks: dict[int, str] = {}
        self._first_warning = ""
        self._digest = hashlib.sha256()
        self.table = Spill(MEASURES)
        for row in rows:
            self.add(row)

    def add(self, row: Row) -> None:
        if row["status"] == "complete":
            # A complete run has a reason only if a plug-in's task was switched off.
            self._task_failures += bool(row["reason"])
            self.table.add(row)
        else:
            self._failed += 1
            if self._failed <= _MOST_FAILURES_LISTED:
                self._failures.append({key: row[key] for key in ("seed", "status", "reason")})
        self.runs += 1
        self._violations += bool(row["keep_out_violation"])
        self._digest.update((row["digest"] or row["status"]).encode())
        self._add_verdict(row)

    def figures(self, planned_runs: int) -> dict[str, Any]:
        from hil.studies.campaign.statistics import describe_blocks, share_interval

        return {
            "runs": self.runs,
            **self._verdict(planned_runs),
            "failed": self._failed,
            "failed_share_ci95": share_interval(self._failed, self.runs),
            "failures": self._failures,
            "keep_out_violations": self._violations,
            "keep_out_share_ci95": share_interval(self._violations, self.runs),
            "task_failures": self._task_failures,
            "digest": self._digest.hexdigest(),
            **{name: describe_blocks(self.table.values(name)) for name in MEASURES},
        }

    def _add_verdict(self, row: Row) -> None:
        if row["passed"] is None:
            self._unjudged += 1
        elif not row["passed"]:
            self._not_passed += 1
            if self._not_passed <= _MOST_FAILURES_LISTED:
                self._failed_checks[row["seed"]] = row["failed_checks"]
        if row["warnings"]:
            self._warned += 1
            self._first_warning = self._first_warning or f"seed {row['seed']}: {row['warnings']}"

    def _verdict(self, planned_runs: int) -> dict[str, Any]:
        failed = [f"seed {seed}: {checks}" for seed, checks in self._failed_checks.items()]
        if unlisted := self._not_passed - len(failed):
            failed.append(f"{unlisted} more runs did not pass")
        if self.runs < planned_runs:
            failed.append(f"only {self.runs} of the {planned_runs} runs were flown")
        warnings = []
        if self._warned:
            warnings.append(f"in {self._warned} of {self.runs} runs, first {self._first_warning}")
        if self._unjudged:
            warnings.append(f"{self._unjudged} runs were stored without a verdict, so {NOT_JUDGED}")
        return {
            "passed": False if failed else None if self._unjudged else True,
            "failed_checks": failed,
            "warnings": warnings,
            "not_passed": self._not_passed,
            "not_passed_seeds": list(self._failed_checks),
            "unjudged": self._unjudged,
        }
