"""The report of a run."""

from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
from plotly import graph_objects as go
from plotly.subplots import make_subplots

from hil.report.flight import Flight
from hil.report.page import BLUE, GREEN, GREY, ORANGE, RED, Page, label, outline
from hil.report.paths import Paths
from hil.report.records import add_records
from hil.results.figures import run_facts
from hil.results.timing import PERCENTILES
from hil.results.unjudged import with_verdict
from hil.results.verdict import checks_beside_ending, run_verdict

_MODE_COLOURS = {"standby": GREY, "active": GREEN, "hold": ORANGE}
_SEVERITY_COLOURS = {"info": GREY, "warning": ORANGE, "error": RED}
_MOST_EVENTS = 1000
_CLOSE_UP = 8.0  # times the least range, or the keep-out


def run_page(folder: Path, summary: dict[str, Any]) -> Page:
    flight = Flight(folder)
    summary = with_verdict(summary, flight.mission)
    verdict = run_verdict(summary).replace("_", " ")
    reason = "" if summary["status"] == "complete" else summary["reason"]
    page = Page(
        summary["scenario"], verdict, summary["passed"], reason or flight.scenario.description
    )
    page.notes("Failed checks", checks_beside_ending(summary), "failed")
    page.notes("Warnings", summary["warnings"], "warned")
    page.facts(
        [*run_facts(summary), ("seed", str(summary["seed"])), ("digest", summary["digest"][:16])]
    )
    views = {"": Paths(flight)}
    reach = _CLOSE_UP * max(flight.range.min(), flight.scenario.safety.keep_out_m)
    if flight.range.max() > 3.0 * reach:
        views = {f", within {reach:.0f} m": Paths(flight, reach), ", whole": views[""]}
    for where, paths in views.items():
        page.plot(f"Relative path{where}", paths.in_space(), 460)
        page.plot(f"In the orbit plane{where}", paths.in_plane(), 460)
    page.plot("Range and closing speed", _range(flight), 440)
    page.plot("Navigation error against its 3 sigma, inertial axes", _navigation(flight), 440)
    page.plot("Delta-v by step", _delta_v(flight))
    if summary["timing"]:
        page.plot("Frame timing", _timing(summary["timing"]))
    add_records(page, folder)
    events = _worst_events(flight.events)
    page.plot("Steps, modes and events", _timeline(flight, events), 260, wide=True)
    title = (
        "Events"
        if events == flight.events
        else f"The {len(events)} gravest of {len(flight.events)} events"
    )
    rows = [(f"{float(each['t_s']):.1f}", each["severity"], each["text"]) for each in events]
    page.table(title, ("t (s)", "severity", "text"), rows)
    return page


def _over_time(upper: str, lower: str) -> Any:
    figure = make_subplots(rows=2, shared_xaxes=True, vertical_spacing=0.06)
    return figure.update_layout(yaxis_title=upper, yaxis2_title=lower, xaxis2_title="t (s)")


def _range(flight: Flight) -> Any:
    figure, rows = _over_time("range (m)", "closing (m/s)"), outline(flight.range, flight.closing)
    keep_out = np.maximum(flight.scenario.safety.keep_out_m, 0.5 * flight.speed)
    lines = (
        ("range", flight.range, BLUE, 1),
        ("keep-out", keep_out, RED, 1),
        ("closing speed", flight.closing, GREEN, 2),
    )
    for name, values, colour, row in lines:
        figure.add_scatter(
            x=flight.t[rows],
            y=values[rows].astype("f4"),
            name=name,
            mode="lines",
            line_color=colour,
            row=row,
            col=1,
        )
    return figure.update_yaxes(type="log", tickformat="~s", row=1)


def _navigation(flight: Flight) -> Any:
    figure, table = _over_time("position (m)", "velocity (m/s)"), flight.navigation
    for row, (prefix, unit) in enumerate((("", "m"), ("v", "m_s")), 1):
        errors, bound = (
            [table[f"error_{prefix}{axis}_{unit}"] for axis in "xyz"],
            3.0 * table[f"sigma_{unit}"],
        )
        rows = outline(*errors, bound)
        lines = zip(
            [*"xyz", "3 sigma", "3 sigma"],
            [*errors, bound, -bound],
            (BLUE, ORANGE, GREEN, RED, RED),
            strict=True,
        )
        for index, (name, values, colour) in enumerate(lines):
            figure.add_scatter(
                x=table["t_s"][rows].astype("f4"),
                y=values[rows].astype("f4"),
                name=name,
                legendgroup=name,
                showlegend=row == 1 and index < 4,
                mode="lines",
                line={"color": colour, "width": 1},
                row=row,
                col=1,
            )
    return figure


def _delta_v(flight: Flight) -> Any:
    spent: dict[str, float] = defaultdict(float)
    spells = flight.spells("step")
    owners = (
        np.searchsorted([start for _, start, _ in spells], flight.burn_starts, side="right") - 1
    )
    for index, (step, _, _) in enumerate(spells):
        spent[flight.step_name(step)] += flight.burn_sizes[owners == index].sum()
    bars = go.Bar(
        x=list(spent.values()),
        y=list(spent),
        orientation="h",
        marker_color=BLUE,
        texttemplate="%{x:.3f}",
    )
    return go.Figure(bars).update_layout(xaxis_title="m/s", yaxis_autorange="reversed")


def _timing(timing: dict[str, Any]) -> Any:
    spreads = timing["tasks"] | {"whole frame": timing["frame_us"]}
    figure = go.Figure()
    for name, colour in zip(PERCENTILES, (GREEN, BLUE, ORANGE, RED), strict=True):
        times = [spread[name] for spread in spreads.values()]
        figure.add_scatter(
            x=times,
            y=list(map(label, spreads)),
            name=name.replace("_", "."),
            mode="markers",
            marker={"color": colour, "size": 9},
        )
    budgets = [task["budget_us"] for task in timing["tasks"].values()]
    figure.add_scatter(
        x=budgets,
        y=list(map(label, timing["tasks"])),
        name="budget",
        mode="markers",
        marker={"color": "black", "size": 14, "symbol": "line-ns-open"},
    )
    title = "microseconds; {overruns} frames overran and {skipped} were skipped".format(**timing)
    return figure.update_layout(
        xaxis={"type": "log", "dtick": 1, "title": label(title)}, yaxis_autorange="reversed"
    )


def _worst_events(events: list[dict[str, str]]) -> list[dict[str, str]]:
    gravity = list(_SEVERITY_COLOURS).index
    kept = sorted(range(len(events)), key=lambda at: -gravity(events[at]["severity"]))[
        :_MOST_EVENTS
    ]
    return [events[at] for at in sorted(kept)]


def _timeline(flight: Flight, events: list[dict[str, str]]) -> Any:
    figure = go.Figure()
    for column in ("step", "mode"):
        spells = flight.spells(column)
        names = [
            flight.step_name(value) if column == "step" else label(value) for value, _, _ in spells
        ]
        figure.add_bar(
            base=[start for _, start, _ in spells],
            x=[end - start for _, start, end in spells],
            y=[column] * len(spells),
            text=names,
            marker={
                "color": [
                    BLUE if column == "step" else _MODE_COLOURS.get(name, RED) for name in names
                ],
                "line": {"color": "white", "width": 1},
            },
            orientation="h",
            textposition="inside",
            insidetextanchor="middle",
            hovertemplate="%{text}, from %{base:.1f} s<extra></extra>",
        )
    figure.add_scatter(
        x=[float(each["t_s"]) for each in events],
        y=["event"] * len(events),
        hovertext=[label(each["text"]) for each in events],
        name="",
        mode="markers",
        marker={"color": [_SEVERITY_COLOURS[each["severity"]] for each in events], "size": 10},
    )
    return figure.update_layout(
        barmode="overlay", showlegend=False, xaxis_title="t (s)", yaxis_autorange="reversed"
    )
