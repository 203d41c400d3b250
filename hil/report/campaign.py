"""The report of a campaign, finished or not. Neither it nor its making grows with the runs."""

import heapq
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hil.report.campaign_drivers import add_drivers
from hil.report.campaign_envelope import add_envelope
from hil.report.campaign_spread import add_spread
from hil.report.page import Page
from hil.results.figures import STATISTICS, campaign_facts, figure, rerun_command
from hil.results.requirements import REQUIREMENT_HEADINGS
from hil.results.verdict import campaign_verdict
from hil.studies.campaign import words
from hil.studies.campaign.runs import Row, Rows
from hil.studies.campaign.tally import Tally
from hil.studies.campaign.verdicts import judged_rows
from hil.studies.campaign.words import statistics_rows

_WORST_RUNS = 10
_FAILURES_AT_THE_TOP = 5
_FAILURES_LISTED = 200
_MOST_ENTRIES_MARKED = 500


def campaign_page(folder: Path, summary: dict[str, Any]) -> Page:
    rows = judged_rows(folder, summary)
    tally, entered = Tally(Rows(rows.scenario)), set[int]()

    def tallied() -> Iterator[Row]:
        for row in rows:
            tally.add(row)
            if row["keep_out_violation"] and len(entered) < _MOST_ENTRIES_MARKED:
                entered.add(row["seed"])
            yield row

    worst = heapq.nlargest(_WORST_RUNS, tallied(), key=_badness)
    summary = summary | tally.figures(summary["planned_runs"])
    page = _with_verdict(summary)
    if summary["requirements"]:
        _add_requirements(page, folder, summary)
    _add_statistics(page, summary)
    add_envelope(page, folder, rows.scenario, summary, entered)
    add_drivers(page, tally, summary)
    add_spread(page, tally.table, summary)
    _add_worst_runs(page, folder, summary, worst)
    if summary["not_passed"] > _FAILURES_AT_THE_TOP:
        page.notes("Runs that did not pass", words.run_failures(summary, _FAILURES_LISTED), "")
    return page


def _with_verdict(summary: dict[str, Any]) -> Page:
    verdict = campaign_verdict(summary)
    reason = f"{summary['keep_out_violations']} inside the keep-out."
    if summary["runs"] < summary["planned_runs"]:
        reason += f" Unfinished: {summary['planned_runs']} runs were planned."
    page = Page(summary["scenario"], verdict, summary["passed"], reason)
    page.notes("Did not pass", words.failure_lines(summary, _FAILURES_AT_THE_TOP), "failed")
    page.notes("Warnings", list(map(words.cut, summary["warnings"])), "warned")
    seed = ("seed", str(summary["seed"]))
    page.facts([*words.proof_facts(summary), *campaign_facts(summary), seed])
    return page


def _add_requirements(page: Page, folder: Path, summary: dict[str, Any]) -> None:
    outcomes = summary["requirements"]
    missed = [row["met"] is False for row in outcomes]
    page.table("Requirements", REQUIREMENT_HEADINGS, map(words.outcome_cells, outcomes), missed)
    seeds = dict.fromkeys(row["seed"] for row in outcomes if row["seed"] is not None)
    commands = [rerun_command(folder, seed, summary) for seed in seeds]
    page.notes("To fly their worst runs again", commands, "")


def _add_statistics(page: Page, summary: dict[str, Any]) -> None:
    """In two tables, since one is too wide for a narrow window."""
    rows = [STATISTICS, *statistics_rows(summary)]
    intervals = [at for at, heading in enumerate(STATISTICS) if "interval" in heading]
    headings, *plain = (
        [cell for at, cell in enumerate(row) if at not in intervals] for row in rows
    )
    page.table("Statistics", headings, plain)
    page.table(
        "Their 95% confidence intervals",
        [STATISTICS[0], *(STATISTICS[at - 1] for at in intervals)],
        [[row[0], *(row[at] for at in intervals)] for row in rows[1:]],
    )


def _add_worst_runs(page: Page, folder: Path, summary: dict[str, Any], worst: list[Row]) -> None:
    rows = [
        (
            str(row["seed"]),
            row["status"] + (", inside the keep-out" if row["keep_out_violation"] else ""),
            figure(row["miss_m"]),
            words.cut(row["failed_checks"]),
            rerun_command(folder, row["seed"], summary),
        )
        for row in worst
    ]
    headings = ("seed", "status", "miss (m)", "failed checks", "to fly it again")
    page.table("The worst runs", headings, rows)


def _badness(row: Row) -> tuple[bool, bool, bool, float, float]:
    faults = row["keep_out_violation"], row["status"] != "complete", row["passed"] is False
    return *faults, row["miss_m"] or 0.0, row["fuel_kg"] or 0.0
