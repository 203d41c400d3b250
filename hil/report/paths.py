"""The relative path, with the keep-out, the corridors and the burns."""

from typing import Any

import numpy as np
from plotly import graph_objects as go

from fsw.astro.vector import perpendicular
from hil.report.flight import Flight
from hil.report.page import BLUE, GREEN, ORANGE, RED, Array

_TITLES = ("x, along-track (m)", "y, against the normal (m)", "z, toward the body (m)")
_MOST_PATH_POINTS = 20_000
_MOST_BURNS = 2000
_TURN = np.linspace(0.0, 2.0 * np.pi, 49)


def _cones(flight: Flight) -> list[Array]:
    """Each corridor's rim, drawn out to where its approach begins."""
    rims: dict[object, Array] = {}
    for step, start, _ in flight.spells("step"):
        if (opens := flight.steps[int(step)].kind.opens_corridor) is not None:
            corridor = opens(flight.steps[int(step)])
            axis, first = np.array(corridor.axis), np.array(perpendicular(corridor.axis))
            around = np.outer(np.cos(_TURN), first) + np.outer(np.sin(_TURN), np.cross(axis, first))
            length = max(
                np.interp(start, flight.t, flight.range), flight.scenario.safety.keep_out_m
            )
            rim = axis * np.cos(corridor.half_angle) + around * np.sin(corridor.half_angle)
            rims.setdefault((corridor.axis, corridor.half_angle), length * rim)
    return list(rims.values())[:20]


class Paths:
    """With a `reach`, only what is within that range of the target is shown."""

    def __init__(self, flight: Flight, reach: float = np.inf) -> None:
        self._keep_out = flight.scenario.safety.keep_out_m
        self._cones = _cones(flight)
        inside = flight.range <= reach
        stride = inside.sum() // _MOST_PATH_POINTS + 1
        shown = inside & (np.cumsum(inside) % stride == 0)
        shown[[0, -1]] = inside[[0, -1]]
        rows = np.flatnonzero(shown | (~inside & np.roll(inside, 1)))  # a gap where it leaves
        self._path, self._times = (
            np.where(inside[rows, None], flight.r[rows], np.nan),
            flight.t[rows],
        )
        self._start = flight.r[:1][inside[:1]]
        starts, sizes = flight.ignitions()
        near = np.flatnonzero(np.interp(starts, flight.t, flight.range) <= reach)
        largest = near[np.argsort(-sizes[near])[:_MOST_BURNS]]
        self._burns, self._sizes = flight.at(starts[largest]), sizes[largest]
        self._burn_texts = [f"{sizes[at]:.4g} m/s at {starts[at]:.1f} s" for at in largest]

    def _traces(self, kind: Any, axes: dict[str, int], dot: float) -> list[Any]:
        def trace(name: str, points: Array, **style: Any) -> Any:
            return kind(
                name=name, **{key: points[:, at].astype("f4") for key, at in axes.items()}, **style
            )

        sizes = dot * (0.6 + np.sqrt(self._sizes / self._sizes.max(initial=1e-12)))
        return [
            trace(
                "chaser",
                self._path,
                mode="lines",
                line={"color": BLUE, "width": 2 if len(axes) == 2 else 4},
                customdata=self._times.astype("f4"),
                hovertemplate="t = %{customdata:.1f} s",
            ),
            trace(
                "burns",
                self._burns,
                mode="markers",
                marker={"color": ORANGE, "size": sizes, "opacity": 1, "line": {"width": 0}},
                hovertext=self._burn_texts,
            ),
            trace(
                "start",
                self._start,
                mode="markers",
                marker={"color": BLUE, "size": 1.6 * dot, "symbol": "circle-open"},
            ),
            trace(
                "target",
                np.zeros((1, 3)),
                mode="markers",
                marker={"color": RED, "size": dot, "symbol": "diamond"},
            ),
        ]

    def in_space(self) -> Any:
        up = np.linspace(0.0, np.pi, 25)
        x, y = (self._keep_out * np.outer(np.sin(up), way(_TURN)) for way in (np.cos, np.sin))
        shells: list[tuple[str, str, tuple[Array, ...]]] = [
            ("keep-out", RED, (x, y, self._keep_out * np.outer(np.cos(up), np.ones_like(_TURN))))
        ]
        shells += [
            ("corridor", GREEN, tuple(np.outer([0, 1], axis) for axis in rim.T))
            for rim in self._cones
        ]
        figure = go.Figure(self._traces(go.Scatter3d, {"x": 0, "y": 1, "z": 2}, 5))
        for name, colour, (x, y, z) in shells:
            style = {"colorscale": [colour, colour], "showscale": False, "showlegend": True}
            figure.add_surface(x=x, y=y, z=z, name=name, opacity=0.25, hoverinfo="skip", **style)
        # Equal scales, in a box that is never flat.
        corners = np.vstack([self._path, *self._cones, np.outer([-1, 1], [self._keep_out] * 3)])
        low, high = np.nanmin(corners, axis=0), np.nanmax(corners, axis=0)
        spans = 1.05 * np.maximum(high - low, 0.3 * (high - low).max())
        scene: dict[str, Any] = {
            f"{name}axis": {
                "title": f"{name} (m)",
                "nticks": 2 + int(6 * span / spans.max()),
                "range": middle + sign * span * np.array([-0.5, 0.5]),
            }
            for name, middle, span, sign in zip(
                "xyz", (low + high) / 2, spans, (1, -1, -1), strict=True
            )
        }
        scene["aspectratio"] = dict(zip("xyz", 1.8 * spans / np.linalg.norm(spans), strict=True))
        return figure.update_layout(
            scene=scene | {"camera": {"eye": {"x": 0.9, "y": -1.9, "z": 1.0}}}
        )

    def in_plane(self) -> Any:
        def area(name: str, colour: str, x: Array, z: Array) -> Any:
            return go.Scatter(
                x=x,
                y=z,
                name=name,
                mode="lines",
                fill="toself",
                opacity=0.35,
                line={"color": colour, "width": 1},
            )

        areas = [
            area("keep-out", RED, self._keep_out * np.cos(_TURN), self._keep_out * np.sin(_TURN))
        ]
        for rim in self._cones:
            turned = np.angle(
                (rim[:, 0] + 1j * rim[:, 2]) * np.conj(rim[:-1, 0].mean() + 1j * rim[:-1, 2].mean())
            )
            edges = np.vstack(
                [np.zeros(3), rim[turned.argmin()], rim[turned.argmax()], np.zeros(3)]
            )
            areas.append(area("corridor", GREEN, edges[:, 0], edges[:, 2]))
        figure = go.Figure([*areas, *self._traces(go.Scatter, {"x": 0, "y": 2}, 7)])
        figure.update_xaxes(title=_TITLES[0])
        return figure.update_yaxes(title=_TITLES[2], autorange="reversed", scaleanchor="x")
