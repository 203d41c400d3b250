"""The report of a sweep."""

from typing import Any

import numpy as np
from plotly import graph_objects as go

from hil.report.page import BLUE, Page, label
from hil.results.figures import figure
from hil.studies.plan_figures import axis_value

_MOST_REFUSALS = 200
# A map with more cells than this does not print their values.
_MOST_LABELLED_CELLS = 200
_MAP_HEIGHT = 560  # pixels


def sweep_page(summary: dict[str, Any]) -> Page:
    """Build the report from a sweep's summary: the best cell, the map, and the refusals."""
    axes, cells = summary["axes"], summary["cells"]
    planned = [cell for cell in cells if cell["status"] == "ok"]
    caveats = list(dict.fromkeys(cell["reason"] for cell in planned if cell["reason"]))
    verdict = f"{len(planned)} of {len(cells)} cells have a plan" + ", in part" * bool(caveats)
    page = Page(summary["scenario"], verdict, None if caveats else bool(planned))
    page.notes("Warnings", caveats, "warned")
    if planned:
        best = min(planned, key=lambda cell: cell["delta_v_m_s"])
        page.facts(
            [
                ("least delta-v", figure(best["delta_v_m_s"], "m/s")),
                ("fuel", figure(best["fuel_kg"], "kg")),
                *((f"at {key}", axis_value(best[key])) for key in axes),
            ]
        )
        page.plot("Delta-v; a gap is a refused plan", _map(axes, cells), _MAP_HEIGHT, wide=True)
    refused = [
        [*(axis_value(cell[key]) for key in axes), cell["reason"]]
        for cell in cells
        if cell["status"] != "ok"
    ]
    if refused:
        more = f": the first {_MOST_REFUSALS} of {len(refused)}; sweep.csv has all"
        more *= len(refused) > _MOST_REFUSALS
        page.table(f"Refused cells{more}", [*axes, "reason"], refused[:_MOST_REFUSALS])
    return page


def _map(axes: dict[str, list[float]], cells: list[dict[str, Any]]) -> Any:
    """Draw the delta-v as a line over one axis, or as a heat map over two."""
    first, *second = axes
    delta_v = np.array([cell["delta_v_m_s"] for cell in cells], dtype=float)
    if not second:
        line = go.Scatter(x=axes[first], y=delta_v, mode="lines+markers", line_color=BLUE)
        return go.Figure(line).update_layout(xaxis_title=label(first), yaxis_title="m/s")
    heat = go.Heatmap(
        x=axes[first],
        y=axes[second[0]],
        z=delta_v.reshape(len(axes[first]), -1).T,
        colorscale="Viridis",
        colorbar_title="m/s",
        hoverongaps=False,
        texttemplate="%{z:.4~g}" if len(cells) <= _MOST_LABELLED_CELLS else "",
    )
    return go.Figure(heat).update_layout(xaxis_title=label(first), yaxis_title=label(second[0]))
