"""The report of a fault campaign, finished or not. It does not grow with the runs."""

import itertools
from pathlib import Path
from typing import Any

from plotly import graph_objects as go

from hil.report.page import BLUE, GREEN, GREY, ORANGE, RED, Page, label
from hil.studies.campaign.runs import Row
from hil.studies.faults import words
from hil.studies.faults.rows import stored_rows
from hil.studies.faults.stored import faults_summary

_MOST_CLEAR_RUNS_DRAWN = 3000
_COLOURS = {"complete": GREEN, "aborted": BLUE}
_PIXELS_FOR_A_KIND, _PIXELS_FOR_THE_AXES = 26, 130


def faults_page(folder: Path, stored: dict[str, Any]) -> Page:
    summary = faults_summary(folder, stored)
    page = Page(summary["scenario"], words.faults_verdict(summary), summary["passed"])
    page.notes("Did not pass", summary["failed_checks"], "failed")
    page.notes("Warnings", summary["warnings"], "warned")
    page.facts([*words.faults_facts(summary), ("seed", str(summary["seed"]))])
    broken = [each["covered"] and each["violations"] > 0 for each in summary["kinds"].values()]
    headings, rows = words.outcome_table(summary)
    page.table("Kind against outcome", headings, rows, broken, [words.COLUMNS_KEY])
    if summary["docking_s"] is not None:
        page.table(
            "How the docking ended", *words.docking_table(summary), broken, [words.DOCKING_KEY]
        )
    page.notes("What is not covered", words.coverage_lines(summary), "")
    if summary["runs"]:
        _add_timeline(page, folder, summary)
    for title, runs in words.listed_runs(summary):
        cells = [(words.run_line(run), run["command"]) for run in runs]
        page.table(title, ("run", "to fly it again"), cells)
    return page


def _add_timeline(page: Page, folder: Path, summary: dict[str, Any]) -> None:
    """A mark for each run, at its kind and at the time of its fault."""
    without_violation = (row for row in stored_rows(folder) if not row["violations"])
    clear = list(itertools.islice(without_violation, _MOST_CLEAR_RUNS_DRAWN))
    figure = go.Figure()
    for status in sorted({row["status"] for row in clear}):
        runs = [row for row in clear if row["status"] == status]
        figure.add_trace(_marks(status, runs, color=_COLOURS.get(status, GREY), opacity=0.6))
    for is_covered, name, colour in ((False, "not covered", ORANGE), (True, "covered", RED)):
        if runs := [run for run in summary["violating_runs"] if run["covered"] == is_covered]:
            figure.add_trace(_marks(f"violation, {name}", runs, color=colour, symbol="x", size=10))
    if runs := summary["late_violating_runs"]:
        figure.add_trace(
            _marks("violation, after a late fault", runs, color=GREY, symbol="x", size=10)
        )
    kinds = list(map(label, summary["kinds"]))
    figure.update_layout(showlegend=True, xaxis_title="when the fault or command began (s)")
    figure.update_yaxes(categoryorder="array", categoryarray=kinds[::-1], automargin=True, dtick=1)
    title = "Each run's outcome"
    if len(clear) < summary["runs"] - summary["violations"] - summary["late_violations"]:
        title += f": the violations listed below, and the first {len(clear)} runs with none"
    page.plot(title, figure, _PIXELS_FOR_THE_AXES + _PIXELS_FOR_A_KIND * len(kinds), wide=True)


def _marks(name: str, runs: list[Row], **marker: object) -> Any:
    return go.Scatter(
        name=name,
        x=[run["at_s"] for run in runs],
        y=[label(run["kind"]) for run in runs],
        text=[f"seed {run['seed']}" for run in runs],
        mode="markers",
        marker=marker,
    )
