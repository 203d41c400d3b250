"""The running totals of a campaign's runs."""

import hashlib
from typing import Any

from hil.results.requirements import Outcome
from hil.results.unjudged import NOT_JUDGED
from hil.studies.campaign.draws import DrawScale
from hil.studies.campaign.requirements import RequiredFigure, doubt, missed_by_campaign
from hil.studies.campaign.runs import MEASURES, MISS_COLUMNS, Row, Rows, optional_columns
from hil.studies.campaign.spill import Spill

NOT_PASSED = "not_passed"
_MOST_FAILURES_LISTED = 1000


class Tally:
    """Adds up rows as they come. Its memory does not grow with them.

    `table` has a row for each run: its draws, 1 or 0 under NOT_PASSED if it was judged, and its
    figures if it completed.
    """

    def __init__(self, rows: Rows) -> None:
        scenario = rows.scenario
        self.runs = self._failed = self._violations = self._task_failures = 0
        self._not_passed = self._unjudged = self._warned = 0
        self._failures: list[Row] = []
        self._failed_checks: dict[int, str] = {}
        self._first_warning = ""
        self._digest = hashlib.sha256()
        self._required = [
            RequiredFigure(name, bounds.limits()) for name, bounds in scenario.require.items()
        ]
        self.scales = [DrawScale(entry) for entry in scenario.disperse]
        self._optional = optional_columns(scenario)
        self.figure_names = list(dict.fromkeys([*MEASURES, *self._optional, *scenario.require]))
        draws = (scale.column for scale in self.scales)
        self.table = Spill([*self.figure_names, *MISS_COLUMNS, NOT_PASSED, *draws])
        for row in rows:
            self.add(row)

    def add(self, row: Row) -> None:
        numbers = {scale.column: scale.number(row[scale.key]) for scale in self.scales}
        numbers[NOT_PASSED] = None if row["passed"] is None else not row["passed"]
        required = {figure.name: figure.add(row) for figure in self._required}
        if row["status"] == "complete":
            # A complete run has a reason only if a plug-in's task was switched off.
            self._task_failures += bool(row["reason"])
            numbers |= required | {name: row[name] for name in MEASURES + MISS_COLUMNS}
            numbers |= {name: row[name] for name in self._optional}
        else:
            self._failed += 1
            if self._failed <= _MOST_FAILURES_LISTED:
                self._failures.append({key: row[key] for key in ("seed", "status", "reason")})
        self.table.add(numbers)
        self.runs += 1
        self._violations += bool(row["keep_out_violation"])
        self._digest.update((row["digest"] or row["status"]).encode())
        self._add_verdict(row)

    def figures(self, planned_runs: int) -> dict[str, Any]:
        """The keys of a summary that come from the runs."""
        # These need SciPy, which a campaign's workers should not be forked with.
        from hil.studies.campaign.proof import proof
        from hil.studies.campaign.statistics import describe_blocks, share_interval

        outcomes = [
            row for each in self._required for row in each.outcomes(self.table.values(each.name))
        ]
        optional: dict[str, dict[str, Any]] = {}
        for name in self._optional:
            group, _, key = name.partition(".")
            optional.setdefault(group, {})[key] = describe_blocks(self.table.values(name))
        return {
            "runs": self.runs,
            **self._verdict(planned_runs, outcomes),
            **proof(self.runs, self._not_passed, self._unjudged),
            "requirements": outcomes,
            "failed": self._failed,
            "failed_share_ci95": share_interval(self._failed, self.runs),
            "failures": self._failures,
            "keep_out_violations": self._violations,
            "keep_out_share_ci95": share_interval(self._violations, self.runs),
            "task_failures": self._task_failures,
            "digest": self._digest.hexdigest(),
            **{name: describe_blocks(self.table.values(name)) for name in MEASURES},
            **optional,
            "dispersed": [scale.key for scale in self.scales],
            "drivers": self._drivers(),
        }

    def _drivers(self) -> dict[str, list[dict[str, Any]]]:
        from hil.studies.campaign.drivers import drivers_of

        names = [NOT_PASSED, *self.figure_names] if self.scales else []
        return {
            name: [effect.record() for effect in effects]
            for name in names
            if (effects := drivers_of(self.table, name, self.scales)) is not None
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

    def _verdict(self, planned_runs: int, outcomes: list[Outcome]) -> dict[str, Any]:
        failed = [f"seed {seed}: {checks}" for seed, checks in self._failed_checks.items()]
        if unlisted := self._not_passed - len(failed):
            failed.append(f"{unlisted} more runs did not pass")
        if self.runs < planned_runs:
            failed.append(f"only {self.runs} of the {planned_runs} runs were flown")
        failed += missed_by_campaign(outcomes)
        failed += [line for figure in self._required for line in figure.unstored_lines()]
        warnings = list(filter(None, map(doubt, outcomes)))
        if self._failed and any(row["met"] is None for row in outcomes):
            warnings.append(
                f"{self._failed} runs did not complete, so not every requirement could be judged"
            )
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
