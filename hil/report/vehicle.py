"""The pictures of a vehicle: its body as the player moves it, and when its thrusters fired."""

from pathlib import Path
from typing import Any

import numpy as np
from plotly import graph_objects as go
from scipy.spatial.transform import Rotation, Slerp

from fsw.astro.vector import norm
from fsw.model.airframe import Airframe, Thruster
from hil.report.flight import Flight
from hil.report.page import BLUE, GREEN, GREY, ORANGE, RED, Array, Page
from hil.report.paths import AXIS_TITLES, thinned
from hil.results.log import VEHICLE_COLUMNS
from hil.results.tables import Columns, read_columns

_VIEWS = {"The vehicle in the orbit plane": 2, "The vehicle from above": 1}
_HEIGHT = 400  # pixels
_FRAME = 2.5  # times the vehicle's radius, to each side
_MOST_PULSES = 40_000
_TIME_BINS = 500


class Vehicle:
    """A run's vehicle, from its folder. vehicle.js draws it from `data`, into the `views`."""

    def __init__(self, folder: Path, flight: Flight, airframe: Airframe) -> None:
        self._flight, self._airframe = flight, airframe
        self._attitude = read_columns(folder / "attitude.csv", VEHICLE_COLUMNS["attitude"])
        self._pulses = read_columns(folder / "pulses.csv", VEHICLE_COLUMNS["pulses"])
        engine = airframe.main_engine
        self._nozzles: list[Thruster] = [*airframe.thrusters, *([engine] if engine else [])]
        places = [*(each.position for each in self._nozzles), airframe.port]
        self._radius = max(0.5 * norm(airframe.size), *map(norm, places))

    def add_views(self, page: Page) -> None:
        for title, down in _VIEWS.items():
            page.plot(title, self._view(down), _HEIGHT)

    def data(self) -> dict[str, Any]:
        """Attitudes are in VVLH. A pulse is its start, its end, its thruster and its duty."""
        times, attitudes = _in_vvlh(self._flight, self._attitude)
        pulses, port = self._pulses, self._flight.scenario.target.port
        duties = pulses["on_s"] / np.maximum(pulses["duration_s"], self._airframe.pwm_period)
        ends = pulses["start_s"] + pulses["duration_s"]
        rows = np.column_stack([pulses["start_s"], ends, pulses["thruster"], duties])
        longest = np.sort(np.argsort(-pulses["on_s"], kind="stable")[:_MOST_PULSES])
        return {
            "t": times.round(3).tolist(),
            "q": attitudes.round(4).tolist(),
            "pulses": rows[longest].round(3).tolist(),
            "period": self._airframe.pwm_period,
            "size": self._airframe.size,
            "radius": self._radius,
            "port": self._airframe.port,
            "nozzles": [[each.position, each.direction] for each in self._nozzles],
            "targetPort": None if port is None else [port.r_m, port.axis],
        }

    def add_firings(self, page: Page) -> None:
        end_s, pulses = float(self._flight.t[-1]), self._pulses
        if not len(pulses["start_s"]) or end_s <= 0.0:
            return
        edges = np.linspace(0.0, end_s, _TIME_BINS + 1)
        shares = [
            np.diff(_fired_by(pulses, at, edges)) / edges[1] for at in range(len(self._nozzles))
        ]
        decades = np.log10(np.where(np.array(shares) > 1e-9, shares, np.nan))
        cells = go.Heatmap(
            name="share of the time on",
            x=edges.astype("f4"),
            z=decades.astype("f4"),
            customdata=np.array(shares, "f4"),
            hovertemplate="thruster %{y} is on %{customdata:.2%} of the time<extra></extra>",
            hoverongaps=False,
            zmin=-3,
            zmax=0,
            colorscale=["#fbe3b0", ORANGE, RED],
            colorbar={"tickvals": [-3, -2, -1, 0], "ticktext": ["0.1%", "1%", "10%", "100%"]},
        )
        figure = go.Figure(cells).update_layout(xaxis_title="t (s)", yaxis_title="thruster")
        figure.update_yaxes(autorange="reversed", dtick=1, showgrid=False, zeroline=False)
        height = 110 + 16 * len(self._nozzles)
        page.plot("The share of the time that each thruster fired", figure, height, wide=True)

    def _view(self, down: int) -> Any:
        """The empty traces of a view along y or z. `down` is the axis that runs down the page."""

        def lines(name: str, colour: str, width: float, **style: Any) -> Any:
            line = {"color": colour, "width": width, "dash": style.pop("dash", None)}
            return go.Scatter(x=[0], y=[0], name=name, mode="lines", line=line, **style)

        reach = _FRAME * self._radius
        figure = go.Figure(
            [
                lines("toward the target", GREY, 1, dash="dot"),
                lines("body", BLUE, 1.5, fill="toself", fillcolor="rgba(0, 114, 178, 0.08)"),
                lines("port", GREEN, 3),
                lines("target's port", RED, 3, showlegend=bool(self._flight.scenario.target.port)),
                lines("firing", ORANGE, 1, fill="toself", fillcolor=ORANGE),
                go.Scatter(x=[0], y=[0], name="thrusters", mode="markers", showlegend=False),
            ]
        )
        figure.update_traces(hoverinfo="skip", marker={"color": "black", "size": 4})
        figure.update_xaxes(title=AXIS_TITLES[0], range=[-reach, reach], zeroline=False)
        figure.update_yaxes(title=AXIS_TITLES[down], range=[reach, -reach], zeroline=False)
        return figure.update_layout(meta={"down": down}, yaxis_scaleanchor="x")


def _fired_by(pulses: Columns, thruster: int, times: Array) -> Array:
    """Return how long a thruster has fired by each time. Its rows are in order, and apart."""
    own = pulses["thruster"] == thruster
    starts, fired = pulses["start_s"][own], np.cumsum(pulses["on_s"][own])
    knots = np.column_stack([starts, starts + pulses["duration_s"][own]]).ravel()
    totals = np.column_stack([fired - pulses["on_s"][own], fired]).ravel()
    return np.asarray(np.interp(times, np.append(0.0, knots), np.append(0.0, totals)))


def _in_vvlh(flight: Flight, table: Columns) -> tuple[Array, Array]:
    """Return times, and the quaternions (w, x, y, z) that then turn body vectors into VVLH."""
    # Either the body or the axes may be what turns, so the rows of both are needed.
    times = np.union1d(table["t_s"], flight.t)
    times = times[thinned(np.full(len(times), True))]
    stored = np.column_stack([table[name] for name in ("qx", "qy", "qz", "qw")])
    # A last row, far off, holds the attitude of a run that was killed.
    known = np.append(table["t_s"], times[-1] + 1.0)
    body = Slerp(known, Rotation.from_quat([*stored, stored[-1]]))(times)
    r, v = (
        np.column_stack(
            [np.interp(times, flight.t, each) for each in flight.truth[:, at : at + 3].T]
        )
        for at in (7, 10)
    )
    down, across = (
        each / np.linalg.norm(each, axis=1, keepdims=True) for each in (-r, np.cross(v, r))
    )
    into_vvlh = Rotation.from_matrix(np.stack([np.cross(across, down), across, down], axis=1))
    return times, np.roll((into_vvlh * body).as_quat(), 1, axis=1)
