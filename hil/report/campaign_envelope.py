"""The envelope of a campaign's paths round the keep-out.

Every point is drawn at its bearing in the orbit plane and its true range, so that distance out of
the plane cannot make a safe run look like an entry.
"""

import heapq
import itertools
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from plotly import graph_objects as go

from hil.report.page import BLUE, GREEN, GREY, RED, Array, Page
from hil.scenario.schema import Scenario
from hil.scenario.uplink import as_uplinked
from hil.studies.campaign.envelope import CLOSEST, PATHS, Envelope
from hil.studies.campaign.runs import run_seeds
from hil.truth.footprint import SECTOR_RADIANS, SECTORS

_TITLE = "The envelope of the paths"
_MOST_DOTS = 1000
_MOST_PATH_POINTS = 20_000
_MOST_CORRIDORS = 20
_TURN = np.exp(1j * np.linspace(0.0, 2.0 * np.pi, 361))
_GAP = np.array([complex(np.nan, np.nan)])

# The picture's points are complex numbers: x + iz.
Points = np.ndarray[Any, np.dtype[np.complex128]]


def in_picture(points: Array) -> Points:
    """Rows of VVLH points, each turned about the target into the orbit plane."""
    bearings = np.arctan2(points[:, 2], points[:, 0])
    return np.asarray(np.linalg.norm(points, axis=1) * np.exp(1j * bearings))


class _Approaches:
    """The closest approaches: how many there are, the keep-out's radii, and those to draw."""

    def __init__(self, envelope: Envelope, entered: set[int]) -> None:
        self.count, self.least_radius, self.greatest_radius = 0, math.inf, 0.0
        self.entries: list[tuple[int, list[float]]] = []

        def others() -> Iterator[tuple[int, list[float]]]:
            for seed, (*point, radius) in envelope.rows(CLOSEST):
                self.count += 1
                self.least_radius = min(self.least_radius, radius)
                self.greatest_radius = max(self.greatest_radius, radius)
                if seed in entered:
                    self.entries.append((seed, point))
                else:
                    yield seed, point

        self.nearest = heapq.nsmallest(_MOST_DOTS, others(), key=lambda run: math.hypot(*run[1]))


def add_envelope(
    page: Page, folder: Path, scenario: Scenario, summary: dict[str, Any], entered: set[int]
) -> None:
    """Add the pictures, or why there are none. `entered` has seeds that entered the keep-out."""
    envelope = Envelope(folder, run_seeds(summary["seed"], summary["runs"]).stop)
    approaches = _Approaches(envelope, entered)
    if not approaches.count or not np.isfinite(envelope.least).any():
        why = (
            "none of its runs left a path. Those of an earlier release stored none"
            if (folder / CLOSEST).exists()
            else "this folder has no stored paths. Campaigns of earlier releases stored none"
        )
        page.notes(_TITLE, [f"There is no envelope: {why}."], "")
        return
    corridors = _corridors(scenario, approaches.greatest_radius)
    covered = "all" if approaches.count == summary["runs"] else f"{approaches.count} of the"
    traces = [
        *_keep_out(approaches),
        *([_area("corridor", GREEN, np.concatenate(corridors), 0.5)] if corridors else []),
        *_band(envelope, f"{covered} {summary['runs']} runs"),
        *_paths(envelope),
        *_dots(approaches),
    ]
    reach = max(2.5 * approaches.greatest_radius, 1.6 * min(envelope.least))
    is_far = max(envelope.greatest) > 2.0 * reach
    page.plot(_TITLE, _picture(traces), 460, wide=not is_far)
    if is_far:
        near = _picture(traces).update_xaxes(range=[-reach, reach])
        page.plot(
            "Round the keep-out", near.update_yaxes(range=[reach, -reach], autorange=False), 460
        )
    page.notes("Reading the envelope", _caption(summary, approaches, bool(corridors)), "")


def _caption(summary: dict[str, Any], approaches: _Approaches, has_corridor: bool) -> list[str]:
    lines = [
        "The band reaches from the least to the greatest range of any run, at each bearing in the "
        "orbit plane. Distances from the target are true ranges in space, and not projections."
    ]
    if approaches.count < summary["runs"]:
        lines.append(
            f"It covers only {approaches.count} of the {summary['runs']} runs. A run leaves "
            "no path if it never flew or crashed, or if an earlier release flew it."
        )
    entries = (
        f"{summary['keep_out_violations']} of the {summary['runs']} runs entered the keep-out."
    )
    if has_corridor:
        entries += (
            " A slow approach within the corridor is no entry. The corridor is a cone, so a run "
            "may also leave it out of the plane."
        )
    radius = (
        "The circle is the scenario's keep-out, as large as it was at the runs' closest "
        "approaches: it grows with the speed."
    )
    return [*lines, entries, radius]


def _picture(traces: list[Any]) -> Any:
    figure = go.Figure(traces).update_xaxes(title="along-track, as x (m)")
    return figure.update_yaxes(
        title="toward the body, as z (m)", autorange="reversed", scaleanchor="x"
    )


def _trace(name: str, points: Points, **style: Any) -> Any:
    return go.Scatter(name=name, x=points.real.astype("f4"), y=points.imag.astype("f4"), **style)


def _area(name: str, colour: str, outline: Points, opacity: float) -> Any:
    line = {"color": colour, "width": 1.5}
    return _trace(name, outline, mode="lines", fill="toself", opacity=opacity, line=line)


def _keep_out(approaches: _Approaches) -> list[Any]:
    least, greatest = approaches.least_radius, approaches.greatest_radius
    if greatest - least < 0.002 * least:
        return [_area(f"keep-out, {greatest:.4g} m", RED, greatest * _TURN, 0.35)]
    line = {"color": RED, "width": 1, "dash": "dash"}
    return [
        _area(f"least keep-out, {least:.4g} m", RED, least * _TURN, 0.35),
        _trace(f"greatest, {greatest:.4g} m", greatest * _TURN, mode="lines", line=line),
    ]


def _corridors(scenario: Scenario, radius: float) -> list[Points]:
    """The bearings that each corridor spans, out to the keep-out's edge."""
    opened = (step.open_corridor() for step in as_uplinked(scenario).steps)
    cones = dict.fromkeys((each.axis, each.half_angle) for each in opened if each is not None)
    wedges = []
    for (x, _, z), half_angle in itertools.islice(cones, _MOST_CORRIDORS):
        wide, in_plane = math.sin(half_angle), math.hypot(x, z)
        half = math.asin(wide / in_plane) if wide < in_plane else math.pi
        rim = radius * np.exp(1j * (math.atan2(z, x) + np.linspace(-half, half, 61)))
        wedges.append(np.concatenate([[0.0], rim, [0.0], _GAP]))
    return wedges


def _band(envelope: Envelope, name: str) -> list[Any]:
    """Each stretch of sectors that some run crossed, filled, and its two edges."""
    crossed = np.isfinite(envelope.least)
    start = int(crossed.argmin())  # so that no stretch is cut where the bearing wraps
    outlines, edges = [], []
    order = np.arange(start, start + SECTORS) % SECTORS
    for is_crossed, stretch in itertools.groupby(order, lambda sector: crossed[sector]):
        if is_crossed:
            sectors = np.repeat(list(stretch), 2)
            ways = np.exp(1j * SECTOR_RADIANS * (sectors + np.arange(len(sectors)) % 2))
            outer, inner = (
                ways * np.take(each, sectors) for each in (envelope.greatest, envelope.least)
            )
            outlines += [outer, inner[::-1], outer[:1], _GAP]
            edges += [outer, _GAP, inner, _GAP]
    style = {"mode": "lines", "legendgroup": "band"}
    fill = {"fill": "toself", "fillcolor": BLUE, "opacity": 0.25, "line": {"width": 0}}
    line = {"line": {"color": BLUE, "width": 1}, "showlegend": False}
    return [
        _trace(name, np.concatenate(outlines), **style, **fill),
        _trace(name, np.concatenate(edges), **style, **line),
    ]


def _paths(envelope: Envelope) -> list[Any]:
    rows = itertools.islice(envelope.rows(PATHS), _MOST_PATH_POINTS)
    paths = [
        _curve(np.array([point for _, point in run]))
        for _, run in itertools.groupby(rows, lambda row: row[0])
    ]
    if not paths:
        return []
    style = {"mode": "lines", "line": {"color": GREY, "width": 1}, "hoverinfo": "skip"}
    return [_trace("the first paths", np.concatenate(paths), **style)]


def _curve(points: Array) -> Points:
    """A path in the picture, where a chord that turns far is a curve, and a gap after it."""
    for halvings in itertools.count():
        drawn = in_picture(points)
        wide = np.flatnonzero(np.abs(np.angle(drawn[1:] * drawn[:-1].conj())) > 0.1)
        if halvings == 12 or not 0 < len(wide) < 500:
            break
        points = np.insert(points, wide + 1, (points[wide] + points[wide + 1]) / 2, axis=0)
    # Beside the orbit's normal the bearing jumps, and a line would cut inside the true range.
    return np.insert(drawn, [*(wide + 1), len(drawn)], _GAP)


def _dots(approaches: _Approaches) -> list[Any]:
    is_all = len(approaches.nearest) < _MOST_DOTS
    kinds = [
        (
            "closest approaches" if is_all else f"the {_MOST_DOTS} closest approaches",
            approaches.nearest,
            {"color": "#1f2933", "size": 4},
        ),
        ("of runs that entered", approaches.entries, {"color": RED, "size": 7, "symbol": "x"}),
    ]
    return [
        _trace(
            name,
            in_picture(np.array([point for _, point in runs])),
            mode="markers",
            marker=marker,
            hovertext=[f"seed {seed}: {math.hypot(*point):.6g} m" for seed, point in runs],
            hoverinfo="text",
        )
        for name, runs, marker in kinds
        if runs
    ]
