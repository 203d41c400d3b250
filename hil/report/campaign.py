"""The report of a campaign, finished or not."""

import heapq
from pathlib import Path
from typing import Any

import numpy as np
from plotly import graph_objects as go

from hil.report.page import BLUE, RED, Array, Page
from hil.results.figures import STATISTICS, campaign_facts, figure, rerun_command, statistics_row
from hil.results.tables import read_columns, read_rows
from hil.results.verdict import campaign_verdict
from hil.studies.campaign.runs import COLUMNS, MEASURES, MISS_COLUMNS, Row, run_seeds
from hil.studies.campaign.tally import Tally
from hil.studies.campaign.verdicts import judged_rows

_HISTOGRAMS = {
    "miss_m": "miss (m)",
    "delta_v_m_s": "delta-v (m/s)",
    "fuel_kg": "fuel (kg)",
    "ignitions": "ignitions",
    "min_range_m": "least range (m)",
}
_MOST_DOTS = 10_000
_WORST_RUNS = 10


def campaign_page(folder: Path, summary: dict[str, Any]) -> Page:
    table = folder / "runs.csv"
    summary = summary | Tally(judged_rows(folder, summary)).figures(summary["planned_runs"])
    verdict = "{}, {keep_out_violations} inside the keep-out".format(
        campaign_verdict(summary), **summary
    )
    unfinished = summary["runs"] < summary["planned_runs"]
    reason = f"Unfinished: {summary['planned_runs']} runs were planned." if unfinished else ""
    page = Page(summary["scenario"], verdict, summary["passed"], reason)
    page.notes("Did not pass", summary["failed_checks"], "failed")
    page.notes("Warnings", summary["warnings"], "warned")
    page.facts([*campaign_facts(summary), ("seed", str(summary["seed"]))])
    page.table("Statistics", STATISTICS, [statistics_row(name, summary[name]) for name in MEASURES])
    complete = np.fromiter((row["status"] == "complete" for row in read_rows(table, COLUMNS)), bool)
    columns = read_columns(table, [*_HISTOGRAMS, *MISS_COLUMNS])
    scored = np.flatnonzero(complete & np.isfinite(columns["miss_m"]))
    if len(scored):
        misses = np.column_stack([columns[name] for name in MISS_COLUMNS])
        page.plot("Miss scatter, on its two widest VVLH axes", _scatter(misses, scored, summary))
    for name, title in _HISTOGRAMS.items():
        values = columns[name][complete & np.isfinite(columns[name])]
        if len(values):
            page.plot(f"Runs by {title}", _histogram(values, title))
    worst = [
        (
            str(row["seed"]),
            row["status"] + (", inside the keep-out" if row["keep_out_violation"] else ""),
            figure(row["miss_m"]),
            row["failed_checks"],
            rerun_command(folder, row["seed"], summary),
        )
        for row in heapq.nlargest(_WORST_RUNS, judged_rows(folder, summary), key=_badness)
    ]
    headings = ("seed", "status", "miss (m)", "failed checks", "to fly it again")
    page.table("The worst runs", headings, worst)
    return page


def _badness(row: Row) -> tuple[bool, bool, bool, float, float]:
    faults = row["keep_out_violation"], row["status"] != "complete", row["passed"] is False
    return *faults, row["miss_m"] or 0.0, row["fuel_kg"] or 0.0


def _scatter(misses: Array, scored: Any, summary: dict[str, Any]) -> Any:
    across, down = sorted(np.argsort(np.square(misses[scored]).sum(axis=0))[1:])
    farthest = scored[np.argsort(np.linalg.norm(misses[scored], axis=1))[-100:]]
    rows, seeds = np.union1d(scored[:_MOST_DOTS], farthest), run_seeds(summary["seed"], len(misses))
    turn, p95 = np.linspace(0.0, 2.0 * np.pi, 97), summary["miss_m"]["p95"]
    dots = go.Scatter(
        x=misses[rows, across],
        y=misses[rows, down],
        name="runs"
        if len(rows) == len(scored)
        else f"the first {_MOST_DOTS} runs, and the 100 worst",
        mode="markers",
        marker={"color": BLUE, "size": 5, "opacity": 0.6},
        hovertext=[f"seed {seeds[row]}" for row in rows],
    )
    ring = go.Scatter(
        x=p95 * np.cos(turn),
        y=p95 * np.sin(turn),
        name="p95 of the miss",
        line={"color": RED, "width": 1},
    )
    vertical = {"title": f"{'xyz'[down]} (m)", "scaleanchor": "x", "autorange": "reversed"}
    return go.Figure([dots, ring]).update_layout(xaxis_title=f"{'xyz'[across]} (m)", yaxis=vertical)


def _histogram(values: Array, title: str) -> Any:
    """Counted here, so that the page does not grow with the runs."""
    low, high, bins = values.min(), values.max(), min(40, int(2 * len(values) ** (1 / 3)) + 4)
    if title == "ignitions":
        edges = np.arange(low - 0.5, high + 1 + (high - low) // bins, (high - low) // bins + 1)
    else:
        edges = np.linspace(low, max(high, low + 1e-6 * max(abs(low), 1.0)), bins + 1)
    counts = np.histogram(values, edges)[0]
    bars = go.Bar(
        x=(edges[:-1] + edges[1:]) / 2, y=counts, width=0.92 * np.diff(edges), marker_color=BLUE
    )
    return go.Figure(bars).update_layout(xaxis_title=title, yaxis_title="runs")
