"""The report of a run."""

import json
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
from plotly import graph_objects as go

from hil.report.coast import add_coast, coast_after
from hil.report.contact import add_contact
from hil.report.flight import Flight
from hil.report.motion import add_motion
from hil.report.navigation import add_navigation
from hil.report.page import BLUE, GREEN, GREY, ORANGE, RED, Page, label
from hil.report.player import add_paths
from hil.report.records import add_records
from hil.report.sensors import add_sensors
from hil.report.vehicle import Vehicle
from hil.results.figures import figure, run_facts
from hil.results.requirements import Outcome, requirement_cells
from hil.results.timing import PERCENTILES
from hil.results.unjudged import with_verdict
from hil.results.verdict import checks_beside_ending, run_verdict
from hil.scenario.vehicle import airframe_of

_MODE_COLOURS = {"standby": GREY, "active": GREEN, "hold": ORANGE}
_SEVERITY_COLOURS = {"info": GREY, "warning": ORANGE, "error": RED}
_MOST_EVENTS = 1000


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
    _add_requirements(page, summary.get("requirements", []))
    if drawn := summary.get("drawn"):
        values = [(key, json.dumps(value, ensure_ascii=False)) for key, value in drawn.items()]
        page.table("Drawn for this seed", ("key", "value"), values)
    # A draw that is out of range leaves only the nominal start, which is not this run's.
    if not len(flight.t) or (summary["status"] == "refused" and not summary["frames"]):
        return page
    add_contact(page, contact := summary.get("contact"))
    airframe = airframe_of(flight.scenario)
    vehicle = None if airframe is None else Vehicle(folder, flight, airframe)
    coast = None if contact else coast_after(flight)
    add_paths(page, flight, coast, vehicle)
    add_motion(page, flight)
    if not contact:
        add_coast(page, flight, coast, summary["status"] != "unfinished")
    add_navigation(page, flight.navigation)
    add_sensors(page, folder, flight)
    page.plot("Delta-v by step", _delta_v(flight))
    if summary["timing"]:
        page.plot("Frame timing", _timing(summary["timing"]))
    if vehicle is not None:
        vehicle.add_firings(page)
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


def _add_requirements(page: Page, outcomes: list[Outcome]) -> None:
    if outcomes:
        # A run has one value and one seed, so neither is the worst.
        rows = [requirement_cells(row)[:-1] for row in outcomes]
        missed = [row["met"] is False for row in outcomes]
        page.table("Requirements", ("requirement", "verdict", "value", "margin"), rows, missed)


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
        y=list(map(label, spent)),
        orientation="h",
        marker_color=BLUE,
        text=[figure(each) for each in spent.values()],
    )
    return go.Figure(bars).update_layout(xaxis_title="m/s", yaxis_autorange="reversed")


def _timing(timing: dict[str, Any]) -> Any:
    spreads = timing["tasks"] | {"whole frame": timing["frame_us"]}
    drawn = go.Figure()
    for name, colour in zip(PERCENTILES, (GREEN, BLUE, ORANGE, RED), strict=True):
        times = [spread[name] for spread in spreads.values()]
        drawn.add_scatter(
            x=times,
            y=list(map(label, spreads)),
            name=name.replace("_", "."),
            mode="markers",
            marker={"color": colour, "size": 9},
        )
    budgets = [task["budget_us"] for task in timing["tasks"].values()]
    drawn.add_scatter(
        x=budgets,
        y=list(map(label, timing["tasks"])),
        name="budget",
        mode="markers",
        marker={"color": "black", "size": 14, "symbol": "line-ns-open"},
    )
    title = "microseconds; {overruns} frames overran and {skipped} were skipped".format(**timing)
    return drawn.update_layout(
        xaxis={"type": "log", "dtick": 1, "title": label(title)}, yaxis_autorange="reversed"
    )


def _worst_events(events: list[dict[str, str]]) -> list[dict[str, str]]:
    gravity = list(_SEVERITY_COLOURS).index
    kept = sorted(range(len(events)), key=lambda at: -gravity(events[at]["severity"]))[
        :_MOST_EVENTS
    ]
    return [events[at] for at in sorted(kept)]


def _timeline(flight: Flight, events: list[dict[str, str]]) -> Any:
    drawn = go.Figure()
    for column in ("step", "mode"):
        spells = flight.spells(column)
        names = [
            label(flight.step_name(value) if column == "step" else value) for value, _, _ in spells
        ]
        drawn.add_bar(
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
    drawn.add_scatter(
        x=[float(each["t_s"]) for each in events],
        y=["event"] * len(events),
        hovertext=[label(each["text"]) for each in events],
        name="",
        mode="markers",
        marker={"color": [_SEVERITY_COLOURS[each["severity"]] for each in events], "size": 10},
    )
    return drawn.update_layout(
        barmode="overlay", showlegend=False, xaxis_title="t (s)", yaxis_autorange="reversed"
    )
