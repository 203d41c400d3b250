"""How a campaign's figures spread: the miss scatter, and the histograms."""

from typing import Any

import numpy as np
from plotly import graph_objects as go

from hil.report.page import BLUE, RED, Array, Page
from hil.studies.campaign.runs import MISS_COLUMNS, run_seeds
from hil.studies.campaign.spill import Blocks, Spill

TITLES = {
    "miss_m": "miss (m)",
    "delta_v_m_s": "delta-v (m/s)",
    "fuel_kg": "fuel (kg)",
    "ignitions": "ignitions",
    "min_range_m": "least range (m)",
}
_MOST_DOTS = 10_000
_WORST_DOTS = 100


def add_spread(page: Page, table: Spill, summary: dict[str, Any]) -> None:
    """Add a plot for each figure that some complete run has."""
    if summary["miss_m"]["max"] is not None:
        page.plot("Miss scatter, on its two widest VVLH axes", _scatter(table, summary))
    for name, title in TITLES.items():
        if summary[name]["max"] is not None:
            page.plot(f"Runs by {title}", _histogram(table.values(name), summary[name], title))


def _misses(table: Spill) -> tuple[Array, bool]:
    """Rows of a run's place and its miss, for the first runs and the worst; and if that is all."""
    first, worst, start = np.empty((0, 4)), np.empty((0, 4)), 0
    for axes in zip(*map(table.blocks, MISS_COLUMNS), strict=True):
        rows = np.column_stack([start + np.arange(len(axes[0])), *axes])
        start += len(rows)
        rows = np.vstack([first, rows[np.isfinite(rows).all(axis=1)]])
        first, worst = rows[:_MOST_DOTS], np.vstack([worst, rows[_MOST_DOTS:]])
        worst = worst[np.argsort(np.square(worst[:, 1:]).sum(axis=1))[-_WORST_DOTS:]]
    return np.vstack([first, worst]), len(worst) < _WORST_DOTS


def _scatter(table: Spill, summary: dict[str, Any]) -> Any:
    rows, is_all = _misses(table)
    misses, seeds = rows[:, 1:], run_seeds(summary["seed"], summary["runs"])
    across, down = sorted(np.argsort(np.square(misses).sum(axis=0))[1:])
    turn, p95 = np.linspace(0.0, 2.0 * np.pi, 97), summary["miss_m"]["p95"]
    dots = go.Scatter(
        x=misses[:, across],
        y=misses[:, down],
        name="runs" if is_all else f"the first {_MOST_DOTS} runs, and the {_WORST_DOTS} worst",
        mode="markers",
        marker={"color": BLUE, "size": 5, "opacity": 0.6},
        hovertext=[f"seed {seeds[int(place)]}" for place in rows[:, 0]],
    )
    ring = go.Scatter(
        x=p95 * np.cos(turn),
        y=p95 * np.sin(turn),
        name="p95 of the miss",
        line={"color": RED, "width": 1},
    )
    vertical = {"title": f"{'xyz'[down]} (m)", "scaleanchor": "x", "autorange": "reversed"}
    return go.Figure([dots, ring]).update_layout(xaxis_title=f"{'xyz'[across]} (m)", yaxis=vertical)


def _histogram(values: Blocks, spread: dict[str, Any], title: str) -> Any:
    """Counted here, so that the page does not grow with the runs."""
    low, high = spread["min"], spread["max"]
    bins = min(40, int(2 * sum(map(len, values())) ** (1 / 3)) + 4)
    if title == "ignitions":
        edges = np.arange(low - 0.5, high + 1 + (high - low) // bins, (high - low) // bins + 1)
    else:
        edges = np.linspace(low, max(high, low + 1e-6 * max(abs(low), 1.0)), bins + 1)
    counts = sum(np.histogram(block, edges)[0] for block in values())
    bars = go.Bar(
        x=(edges[:-1] + edges[1:]) / 2, y=counts, width=0.92 * np.diff(edges), marker_color=BLUE
    )
    return go.Figure(bars).update_layout(xaxis_title=title, yaxis_title="runs")
