"""The page that puts two runs, or two campaigns, side by side."""

from typing import Any

import numpy as np
from plotly import graph_objects as go

from hil.report.page import BLUE, GREY, ORANGE, RED, Array, Page, outline
from hil.studies.compare import words
from hil.studies.compare.comparison import Side
from hil.studies.compare.paths import separations
from hil.studies.stored_campaign import finite_rows

# B is dashed, so that A shows through where the two are together.
_LINES = {"A": {"color": BLUE, "width": 3}, "B": {"color": ORANGE, "width": 2, "dash": "dash"}}
_AXES = {
    "x_m": "x, along-track (m)",
    "y_m": "y, against the normal (m)",
    "z_m": "z, toward the body (m)",
}
_HISTOGRAMS = {
    "miss_m": "miss (m)",
    "delta_v_m_s": "delta-v (m/s)",
    "fuel_kg": "fuel (kg)",
    "min_range_m": "least range (m)",
}
_MOST_BINS = 40
_CLOSE_UP = 8.0  # times the least range, or the keep-out
_TURN = np.linspace(0.0, 2.0 * np.pi, 97)


def comparison_page(comparison: words.Comparison, first: Side, second: Side) -> Page:
    # Neither to be the same nor to differ is a verdict, so the heading is not coloured as one.
    headline = words.headline(comparison)
    page = Page("A and B", headline[0].lower() + headline[1:], None)
    sides = {"A": first, "B": second}
    for name, key in words.SIDES.items():
        failed = comparison[key]["passed"] is False
        page.notes(name, words.side_lines(comparison[key]), "failed" if failed else "")
    page.notes("Findings", [*words.findings(comparison), *words.commands(comparison)], "")
    for listing in words.listings(comparison):
        page.table(listing.title, listing.headings, listing.rows)
    if comparison["compared"] == "campaigns":
        _add_histograms(page, sides)
    elif comparison["paths"]["last"] is not None:
        parting = comparison["paths"]["parting"]
        _add_paths(page, sides, parting)
        page.plot("Distance between the two paths", _separation(first, second, parting))
        page.plot("Range", _ranges(sides))
    return page


def _add_paths(page: Page, sides: dict[str, Side], parting: dict[str, Any] | None) -> None:
    """Both paths from two sides, and close up too if they come from far away."""
    ranges = np.concatenate([side.tables["relative"]["range_m"] for side in sides.values()])
    reach = _CLOSE_UP * max(ranges.min(), sides["A"].scenario["safety.keep_out_m"])
    views = {"": np.inf}
    if ranges.max() > 3.0 * reach:
        views[f", within {reach:.0f} m"] = reach
    for where, most in views.items():
        page.plot(f"In the orbit plane{where}", _paths(sides, "z_m", parting, most), 440)
        page.plot(f"From above{where}", _paths(sides, "y_m", parting, most), 440)


def _paths(sides: dict[str, Side], down: str, parting: dict[str, Any] | None, reach: float) -> Any:
    figure = go.Figure()
    for radius in sorted({side.scenario["safety.keep_out_m"] for side in sides.values()}):
        x, y = radius * np.cos(_TURN), radius * np.sin(_TURN)
        style = {"fill": "toself", "opacity": 0.3, "line": {"color": RED, "width": 1}}
        figure.add_scatter(x=x, y=y, name=f"keep-out, {radius:g} m", mode="lines", **style)
    for name, side in sides.items():
        path = side.tables["relative"]
        rows = outline(path["x_m"], path[down])
        figure.add_scatter(
            x=np.where(path["range_m"] <= reach, path["x_m"], np.nan)[rows],
            y=np.where(path["range_m"] <= reach, path[down], np.nan)[rows],
            name=name,
            mode="lines",
            line=_LINES[name],
            customdata=path["t_s"][rows],
            hovertemplate="t = %{customdata:.1f} s",
        )
    path = sides["A"].tables["relative"]
    if parting is not None and np.interp(parting["t_s"], path["t_s"], path["range_m"]) <= reach:
        x, y = (np.interp([parting["t_s"]], path["t_s"], path[axis]) for axis in ("x_m", down))
        marker = {"color": "black", "size": 12, "symbol": "circle-open", "line": {"width": 2}}
        figure.add_scatter(x=x, y=y, name="where they part", mode="markers", marker=marker)
    figure.update_xaxes(title=_AXES["x_m"])
    return figure.update_yaxes(title=_AXES[down], autorange="reversed", scaleanchor="x")


def _separation(first: Side, second: Side, parting: dict[str, Any] | None) -> Any:
    found = separations(first.tables["trajectory"], second.tables["trajectory"])
    times, apart = np.array([(each.t_s, each.apart_m) for each in found]).T
    rows = outline(apart)
    figure = go.Figure(go.Scatter(x=times[rows], y=apart[rows], mode="lines", line_color=GREY))
    if parting is not None:
        figure.add_vline(parting["t_s"], line={"dash": "dot", "width": 1})
    return figure.update_layout(
        xaxis_title="t (s)", yaxis={"title": "distance (m)", "rangemode": "tozero"}
    )


def _ranges(sides: dict[str, Side]) -> Any:
    figure = go.Figure()
    for name, side in sides.items():
        times, ranges = (side.tables["relative"][column] for column in ("t_s", "range_m"))
        rows = outline(ranges)
        figure.add_scatter(
            x=times[rows], y=ranges[rows], name=name, mode="lines", line=_LINES[name]
        )
    return figure.update_layout(xaxis_title="t (s)", yaxis_title="range (m)")


def _add_histograms(page: Page, sides: dict[str, Side]) -> None:
    """Both campaigns on the same bins. Runs are counted as they are read, and not kept."""
    runs = max(side.summary["runs"] for side in sides.values())
    bins = min(_MOST_BINS, int(2 * runs ** (1 / 3)) + 4)
    edges = {name: found for name in _HISTOGRAMS if len(found := _edges(sides, name, bins))}
    counts = {label: _counts(side, edges) for label, side in sides.items()}
    for name, ends in edges.items():
        figure = go.Figure()
        for label, counted in counts.items():
            shares = 100.0 * counted[name] / max(counted[name].sum(), 1)
            figure.add_scatter(
                x=np.repeat(ends, 2),
                y=np.pad(np.repeat(shares, 2), 1),
                name=label,
                mode="lines",
                line=_LINES[label],
                fill="tozeroy",
                opacity=0.7,
            )
        figure.update_layout(xaxis_title=_HISTOGRAMS[name], yaxis_title="% of complete runs")
        page.plot(f"Runs by {_HISTOGRAMS[name]}", figure)


def _edges(sides: dict[str, Side], name: str, bins: int) -> Array:
    """Empty if neither campaign has the figure."""
    ends = [side.summary[name][end] for side in sides.values() for end in ("min", "max")]
    known = [end for end in ends if end is not None]
    if not known:
        return np.empty(0)
    least_width = 1e-6 * max(abs(min(known)), 1.0)
    return np.linspace(min(known), max(*known, min(known) + least_width), bins + 1)


def _counts(side: Side, edges: dict[str, Array]) -> dict[str, Array]:
    counts = {name: np.zeros(len(ends) - 1) for name, ends in edges.items()}
    for row in finite_rows(side.folder, side.summary):
        for name, ends in edges.items():
            if row["status"] == "complete" and row[name] is not None:
                counts[name][ends[1:-1].searchsorted(row[name], "right")] += 1
    return counts
