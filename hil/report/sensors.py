"""The pictures of a run's sensors: when each saw the target, and how well the filter fitted it."""

from pathlib import Path
from typing import Any

import numpy as np
from plotly import graph_objects as go
from plotly.subplots import make_subplots

from fsw.model.sensors import CAMERA, GNSS, LIDAR, SensorModel
from hil.report.flight import Flight
from hil.report.motion import over_time
from hil.report.page import BLUE, GREEN, GREY, ORANGE, RED, Array, Page, label, outline
from hil.results.coverage import Stretch, stretches
from hil.results.figures import figure
from hil.results.log import SENSOR_COLUMNS
from hil.results.tables import Columns, read_columns, read_rows
from hil.truth.instruments import TRACKING

_STATES = {
    TRACKING: ("tracking", GREEN),
    "eclipse": ("target in eclipse", "#34495e"),
    "sun": ("too near the Sun", ORANGE),
    "too_far": ("too far", "#d5dbdb"),
    "too_near": ("too near", GREY),
    "outside_field": ("outside the field of view", "#cc79a7"),
    "dropout": ("dropout", RED),
}
# Which of a residual's three parts each kind has.
_PARTS = {
    LIDAR: {0: "range", 1: "first bearing", 2: "second bearing"},
    CAMERA: {1: "first bearing", 2: "second bearing"},
    GNSS: {0: "x", 1: "y", 2: "z"},
}
_NUMBERS = [name for name in SENSOR_COLUMNS["residuals"] if name != "sensor"]
_HEADINGS = ("sensor", "kind", "tracking", "used", "rejected", "RMS residual, in sigmas")
_WIDEST_SIGMAS = 10.0
_MOST_STRETCHES = 5000


def add_sensors(page: Page, folder: Path, flight: Flight) -> None:
    """Adds nothing if the scenario lists none."""
    sensors, end_s = flight.mission.sensors, float(flight.t[-1])
    if not sensors:
        return
    rows = read_rows(folder / "coverage.csv", SENSOR_COLUMNS["coverage"])
    coverage = stretches(((row["t_s"], row["sensor"], row["state"]) for row in rows), end_s)
    residuals = _read_residuals(folder, sensors)
    page.table(
        "Sensors", _HEADINGS, [_row(each, coverage, residuals[each.name]) for each in sensors]
    )
    height = 130 + 36 * len(sensors)
    page.plot("What each sensor saw", _coverage(sensors, coverage, end_s), height, wide=True)
    if heard := [each for each in sensors if len(residuals[each.name])]:
        title = "Residuals in sigmas, against 3; one beyond 10 is drawn there"
        page.plot(title, _residuals(heard, residuals, end_s), 110 + 150 * len(heard), wide=True)
    covariance = read_columns(folder / "covariance.csv", SENSOR_COLUMNS["covariance"])
    if len(covariance["t_s"]):
        page.plot("Range error, and the filter's consistency", _range(covariance), 440, wide=True)


def _read_residuals(folder: Path, sensors: list[SensorModel]) -> dict[str, Array]:
    """Each sensor's rows: the time, its two counts, and the three parts."""
    path, names = folder / "residuals.csv", [each.name for each in sensors]
    numbers = np.column_stack(list(read_columns(path, _NUMBERS).values()))
    owners = np.array([row["sensor"] for row in read_rows(path, ["sensor"])], str)
    # A run that is still flying may have added rows between the two readings.
    return {name: numbers[owners[: len(numbers)] == " ".join(name.splitlines())] for name in names}


def _row(sensor: SensorModel, coverage: list[Stretch], residuals: Array) -> list[str]:
    own = [each for each in coverage if each.sensor == sensor.name]
    whole = sum(each.end_s - each.start_s for each in own)
    tracking = sum(each.end_s - each.start_s for each in own if each.state == TRACKING)
    parts = residuals[:, 3:][:, list(_PARTS[sensor.kind])]
    finite = parts[np.isfinite(parts)]
    return [
        sensor.name,
        sensor.kind,
        f"{tracking / whole:.0%}" if whole else "-",
        *(f"{count:.0f}" for count in residuals[:, 1:3].max(axis=0, initial=0.0)),
        figure(float(np.sqrt(np.mean(finite**2))) if len(finite) else None),
    ]


def _coverage(sensors: list[SensorModel], coverage: list[Stretch], end_s: float) -> Any:
    drawn = go.Figure()
    longest = sorted(coverage, key=lambda each: each.start_s - each.end_s)[:_MOST_STRETCHES]
    for state, (words, colour) in _STATES.items():
        if found := sorted(each for each in longest if each.state == state):
            drawn.add_bar(
                base=[each.start_s for each in found],
                x=[each.end_s - each.start_s for each in found],
                y=[label(each.sensor) for each in found],
                name=words,
                marker={"color": colour, "line_width": 0},
                orientation="h",
                hovertemplate="from %{base:.1f} s",
            )
    names = [label(each.name) for each in reversed(sensors)]
    drawn.update_yaxes(type="category", categoryorder="array", categoryarray=names)
    drawn.update_xaxes(title="t (s)", range=[0.0, end_s])
    return drawn.update_layout(barmode="overlay", showlegend=True)


def _residuals(sensors: list[SensorModel], residuals: dict[str, Array], end_s: float) -> Any:
    drawn, named = make_subplots(rows=len(sensors), shared_xaxes=True), set()
    for row, sensor in enumerate(sensors, 1):
        table = residuals[sensor.name]
        parts = np.clip(table[:, 3:].T, -_WIDEST_SIGMAS, _WIDEST_SIGMAS)
        kept = outline(*np.nan_to_num(parts))
        for at, name in _PARTS[sensor.kind].items():
            drawn.add_scatter(
                x=table[kept, 0].astype("f4"),
                y=parts[at, kept].astype("f4"),
                name=name,
                legendgroup=name,
                showlegend=name not in named,
                mode="markers",
                marker={"color": (BLUE, ORANGE, GREEN)[at], "size": 3},
                row=row,
                col=1,
            )
            named.add(name)
        for bound in (-3.0, 3.0):
            drawn.add_hline(bound, line={"color": RED, "width": 1}, row=row, col=1)
        drawn.update_yaxes(title=label(sensor.name), row=row)
    return drawn.update_xaxes(range=[0.0, end_s]).update_xaxes(title="t (s)", row=len(sensors))


def _range(table: Columns) -> Any:
    """On logarithmic scales, since the error falls by decades as the chaser closes."""
    drawn = over_time("range error (m)", "NEES")
    error, bound = np.abs(table["range_error_m"]), 3.0 * table["range_sigma_m"]
    kept = outline(error, bound, np.nan_to_num(table["nees"]))
    lines = (
        ("size of the range's error", error, BLUE, 1),
        ("its 3 sigma", bound, RED, 1),
        ("NEES, which should average 6", table["nees"], GREEN, 2),
    )
    for name, values, colour, row in lines:
        drawn.add_scatter(
            x=table["t_s"][kept].astype("f4"),
            y=values[kept].astype("f4"),
            name=name,
            mode="lines",
            line={"color": colour, "width": 1},
            row=row,
            col=1,
        )
    drawn.add_hline(6.0, line={"color": GREY, "dash": "dash", "width": 1}, row=2, col=1)
    return drawn.update_yaxes(type="log", dtick=1, exponentformat="none")
