"""The relative path, with the keep-out, the corridors and the burns."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from plotly import graph_objects as go

from fsw.astro.vector import perpendicular
from hil.report.page import BLUE, GREEN, GREY, ORANGE, RED, Array
from hil.report.track import Journey, Track

AXIS_TITLES = ("x, along-track (m)", "y, against the normal (m)", "z, toward the body (m)")
MOVING_MARKER = "chaser now"
_MOST_PATH_POINTS = 8000
_MOST_BURNS = 1000
_MOST_CONES = 20
_TURN = np.linspace(0.0, 2.0 * np.pi, 49)


def thinned(shown: NDArray[np.bool_]) -> NDArray[np.intp]:
    """Choose few enough of the shown rows to draw, and the row after each stretch, for a gap."""
    stride = shown.sum() // _MOST_PATH_POINTS + 1
    edges = np.diff(shown, prepend=False, append=False)
    kept = shown & ((np.cumsum(shown) % stride == 0) | edges[1:])
    return np.flatnonzero(kept | edges[:-1])


def _area(name: str, colour: str, x: Array, z: Array) -> Any:
    outline = {"color": colour, "width": 1}
    return go.Scatter(x=x, y=z, name=name, mode="lines", fill="toself", opacity=0.35, line=outline)


def keep_out_disc(radius: float, name: str = "keep-out") -> Any:
    return _area(name, RED, radius * np.cos(_TURN), radius * np.sin(_TURN))


def _cones(journey: Journey) -> list[Array]:
    """Each corridor's apex and then its rim, drawn out to where its approach begins."""
    rims: dict[object, Array] = {}
    for corridor, start, _ in journey.approaches():
        axis, first = np.array(corridor.axis), np.array(perpendicular(corridor.axis))
        around = np.outer(np.cos(_TURN), first) + np.outer(np.sin(_TURN), np.cross(axis, first))
        length = max(np.interp(start, journey.t, journey.range), journey.scenario.safety.keep_out_m)
        rim = axis * np.cos(corridor.half_angle) + around * np.sin(corridor.half_angle)
        rims.setdefault(
            (corridor.apex, corridor.axis, corridor.half_angle),
            np.vstack([np.zeros(3), length * rim]) + corridor.apex,
        )
    return list(rims.values())[:_MOST_CONES]


class _Line:
    """The shown part of a track, thinned, with gaps where it leaves."""

    def __init__(self, track: Track, shown: NDArray[np.bool_]) -> None:
        rows = thinned(shown)
        self.points = np.where(shown[rows, None], track.r[rows], np.nan)
        self.times_and_ranges = np.column_stack([track.t[rows], track.range[rows]]).astype("f4")


class Paths:
    """With a `reach`, only what is within that range of the target is shown.

    The mission sets the frame. A `coast` after it is drawn only as far as that goes.
    """

    def __init__(self, flight: Journey, reach: float = np.inf, coast: Track | None = None) -> None:
        self._keep_out = float(flight.keep_out(flight.speed[[flight.range.argmin()]])[0])
        is_widened = self._keep_out > flight.scenario.safety.keep_out_m
        self._keep_out_name = "keep-out, widened" if is_widened else "keep-out"
        self._cones = _cones(flight)
        inside = flight.range <= reach
        self._path = _Line(flight, inside & (flight.t <= flight.refused_from))
        self._refused = _Line(flight, inside & (flight.t >= flight.refused_from))
        self._first, self._start = flight.r[:1], flight.r[:1][inside[:1]]
        self._breach = flight.at(np.array([] if flight.breach is None else [flight.breach]))
        sphere = np.outer([-1, 1], [self._keep_out] * 3)
        corners = np.vstack([flight.r[inside], *self._cones, sphere])
        self._low, self._high = corners.min(axis=0), corners.max(axis=0)
        in_frame = min(reach, 2.0 * np.linalg.norm(corners, axis=1).max())
        self._coast = None if coast is None else _Line(coast, coast.range <= in_frame)
        starts, sizes = flight.ignitions()
        near = np.flatnonzero(np.interp(starts, flight.t, flight.range) <= reach)
        largest = near[np.argsort(-sizes[near])[:_MOST_BURNS]]
        self._burns, self._sizes = flight.at(starts[largest]), sizes[largest]
        self._burn_texts = [f"{sizes[at]:.4g} m/s at {starts[at]:.1f} s" for at in largest]

    def _traces(self, kind: Any, axes: dict[str, int], dot: float, width: float) -> list[Any]:
        def trace(name: str, points: Array, **style: Any) -> Any:
            return kind(
                name=name, **{key: points[:, at].astype("f4") for key, at in axes.items()}, **style
            )

        def line(name: str, drawn: _Line, colour: str, width: float) -> Any:
            return trace(
                name,
                drawn.points,
                mode="lines",
                line={"color": colour, "width": width},
                customdata=drawn.times_and_ranges,
                hovertemplate="t = %{customdata[0]:.1f} s, range %{customdata[1]:.1f} m",
            )

        def mark(name: str, points: Array, colour: str, size: Any, symbol: str) -> Any:
            marker = {"color": colour, "size": size, "symbol": symbol, "opacity": 1}
            return trace(name, points, mode="markers", marker=marker | {"line": {"width": 1}})

        # A row of burns must leave the line in sight: they are rings under it, or in space, where
        # a ring cannot be seen, small dots.
        is_flat = len(axes) == 2
        sizes = dot * (0.6 + np.sqrt(self._sizes / self._sizes.max(initial=1e-12)))
        burns = mark("burns", self._burns, ORANGE, sizes, "circle-open" if is_flat else "circle")
        traces = [
            *([] if self._coast is None else [line("coast after", self._coast, GREY, width / 2.5)]),
            burns.update(hovertext=self._burn_texts),
            line("chaser", self._path, BLUE, width),
            line("refused step", self._refused, RED, width),
            mark("start", self._start, BLUE, 1.6 * dot, "square-open"),
            mark("target", np.zeros((1, 3)), RED, dot, "diamond"),
            mark("refused here", self._breach, "black", 1.4 * dot if is_flat else dot, "x"),
            mark(MOVING_MARKER, self._first, "black", 9 if is_flat else 7, "circle").update(
                showlegend=False
            ),
        ]
        return [each for each in traces if len(each.x)]

    def in_space(self) -> Any:
        up = np.linspace(0.0, np.pi, 25)
        x, y = (self._keep_out * np.outer(np.sin(up), way(_TURN)) for way in (np.cos, np.sin))
        z = self._keep_out * np.outer(np.cos(up), np.ones_like(_TURN))
        shells: list[tuple[str, str, tuple[Array, ...]]] = [(self._keep_out_name, RED, (x, y, z))]
        shells += [
            (
                "corridor",
                GREEN,
                tuple(np.array([np.full_like(axis[1:], axis[0]), axis[1:]]) for axis in cone.T),
            )
            for cone in self._cones
        ]
        figure = go.Figure(self._traces(go.Scatter3d, {"x": 0, "y": 1, "z": 2}, 4, 5))
        for name, colour, (x, y, z) in shells:
            style = {"colorscale": [colour, colour], "showscale": False, "showlegend": True}
            figure.add_surface(x=x, y=y, z=z, name=name, opacity=0.25, hoverinfo="skip", **style)
        # Equal scales, in a box that is never flat.
        low, high = self._low, self._high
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
        areas = [keep_out_disc(self._keep_out, self._keep_out_name)]
        for cone in self._cones:
            apex, rim = cone[0], cone[1:] - cone[0]
            turned = np.angle(
                (rim[:, 0] + 1j * rim[:, 2]) * np.conj(rim[:-1, 0].mean() + 1j * rim[:-1, 2].mean())
            )
            edges = apex + np.vstack(
                [np.zeros(3), rim[turned.argmin()], rim[turned.argmax()], np.zeros(3)]
            )
            areas.append(_area("corridor", GREEN, edges[:, 0], edges[:, 2]))
        figure = go.Figure([*areas, *self._traces(go.Scatter, {"x": 0, "y": 2}, 7, 2)])
        # A fixed frame, which neither the coast nor the moving chaser can stretch.
        border = 0.05 * (self._high - self._low)[[0, 2]].max()
        low, high = self._low - border, self._high + border
        figure.update_xaxes(title=AXIS_TITLES[0], range=[low[0], high[0]])
        return figure.update_yaxes(title=AXIS_TITLES[2], range=[high[2], low[2]], scaleanchor="x")
