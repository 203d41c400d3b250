"""Counts a fault campaign's runs by kind and outcome, in memory that does not grow with them."""

import hashlib
from typing import Any

from hil.studies.campaign.runs import Row
from hil.studies.faults.docking import DOCKED, ENDINGS, RETREATED, TOUCHED
from hil.studies.faults.rows import STUCK_FIGURES
from hil.studies.faults.study import CRASHED

OUTCOMES = ("complete", "aborted", "refused", "link_lost", CRASHED)
_COUNTS = ("runs", "acted", *OUTCOMES, "standby", "violations")
SAFE_ENDINGS = (DOCKED, TOUCHED, RETREATED)
LATE_COUNTS = ("runs", *SAFE_ENDINGS, "violations")
_LISTED_KEYS = ("seed", "kind", "at_s", "status", "violations", "reason", "command")
_MOST_LISTED = 1000


class Tally:
    """`why_not_covered` has every kind of the campaign, with no text for one that is covered.

    If the mission `docks`, how a run with a late fault ended is counted apart, and fails nothing.
    """

    def __init__(self, why_not_covered: dict[str, str], docks: bool = False) -> None:
        self._docks, counted = docks, _COUNTS + SAFE_ENDINGS * docks
        self._why_not_covered = why_not_covered
        self._counts = {kind: dict.fromkeys(counted, 0) for kind in why_not_covered}
        self._late_counts = {kind: dict.fromkeys(LATE_COUNTS, 0) for kind in why_not_covered}
        self._most_stuck: dict[str, float | None] = dict.fromkeys(STUCK_FIGURES)
        self._digest = hashlib.sha256()
        # Apart, so that violations which are not covered cannot crowd out those that are.
        self._covered: list[Row] = []
        self._not_covered: list[Row] = []
        self._late: list[Row] = []
        self._crashed: list[Row] = []

    def add(self, row: Row) -> None:
        """Raises ValueError for a kind or a status that the campaign does not have."""
        if row["kind"] not in self._counts or row["status"] not in OUTCOMES:
            raise ValueError(f"no run can be a {row['kind']!r:.60} that is {row['status']!r:.60}")
        is_judged = self._docks and row["status"] != CRASHED
        if row["docking"] not in (ENDINGS if is_judged else [""]) or row["late"] > is_judged:
            raise ValueError("its docking and its late do not suit this campaign")
        counts = self._counts[row["kind"]]
        counts["runs"] += 1
        counts[row["status"]] += 1
        counts["acted"] += row["acted"]
        counts["standby"] += row["standby_s"] is not None
        self._add_ending(row)
        self._digest.update(row["digest"].encode())
        if row["status"] == CRASHED:
            self._list(self._crashed, row)
        elif row["violations"] and row["late"]:
            self._list(self._late, row)
        elif row["violations"]:
            is_covered = not self._why_not_covered[row["kind"]]
            self._list(self._covered if is_covered else self._not_covered, row)

    def _add_ending(self, row: Row) -> None:
        counts = (self._late_counts if row["late"] else self._counts)[row["kind"]]
        counts["runs"] += row["late"]
        counts["violations"] += bool(row["violations"])
        if row["docking"] in SAFE_ENDINGS:
            counts[row["docking"]] += 1
        for name, most in self._most_stuck.items():
            if row[name] and not row["late"]:
                self._most_stuck[name] = max(row[name], most or 0.0)

    def _list(self, listed: list[Row], row: Row) -> None:
        if len(listed) < _MOST_LISTED:
            covered = {"covered": not self._why_not_covered[row["kind"]]}
            listed.append({key: row[key] for key in _LISTED_KEYS} | covered)

    def figures(self, planned_runs: int) -> dict[str, Any]:
        """The summary's keys that follow from the runs."""
        kinds: dict[str, dict[str, Any]] = {
            kind: {**self._counts[kind], "covered": not why, "why_not_covered": why}
            for kind, why in self._why_not_covered.items()
        }
        for kind, late in self._late_counts.items() if self._docks else ():
            kinds[kind]["late"] = dict(late)
        runs, violations, crashed = (
            sum(each[key] for each in kinds.values()) for key in ("runs", "violations", CRASHED)
        )
        broken = {
            kind: each for kind, each in kinds.items() if each["covered"] and each["violations"]
        }
        failed_checks = [
            "{}: a violation in {violations} of {runs} runs".format(kind, **each)
            for kind, each in broken.items()
        ] + unflown_lines(runs, planned_runs, crashed)
        return {
            "runs": runs,
            "violations": violations,
            "covered_violations": sum(each["violations"] for each in broken.values()),
            "late_violations": sum(each["violations"] for each in self._late_counts.values()),
            **self._most_stuck,
            "crashed": crashed,
            "passed": not failed_checks,
            "failed_checks": failed_checks,
            "kinds": kinds,
            "violating_runs": self._covered + self._not_covered,
            "late_violating_runs": list(self._late),
            "crashed_runs": list(self._crashed),
            "digest": self._digest.hexdigest(),
        }


def unflown_lines(runs: int, planned_runs: int, crashed: int) -> list[str]:
    """The failed checks of a campaign that has not judged every run that it was asked for."""
    lines = []
    if crashed:
        lines.append(f"the bench crashed in {crashed} of {runs} runs, which are not judged")
    if runs < planned_runs:
        lines.append(f"unfinished: {runs} of {planned_runs} runs were flown")
    return lines
