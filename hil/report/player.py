"""The pictures of a path, under a play button and a time slider."""

import json
from importlib.resources import files
from typing import Any

import numpy as np

from hil.report.page import Page, outline
from hil.report.paths import MOVING_MARKER, Paths, thinned
from hil.report.track import Journey, Track
from hil.report.vehicle import Vehicle

_CLOSE_UP = 8.0  # times the least range, or the keep-out
_LEAST_ZOOM = 3.0
_HEIGHT = 460  # pixels
# A vehicle's turns and pulses are over too soon to be seen at the usual pace.
_PACES = (
    '<select aria-label="pace" autocomplete="off"><option value="0">all in 20 s</option>'
    '<option value="20">20 times real</option><option value="1">real time</option></select>'
)


def add_paths(
    page: Page, journey: Journey, coast: Track | None = None, vehicle: Vehicle | None = None
) -> None:
    """Add the path in space and in the plane, and close-ups first if it comes from afar."""
    close_ups = _close_ups(journey)
    views = {f", within {reach:.0f} m": Paths(journey, reach, coast) for reach in close_ups}
    views[", whole" if close_ups else ""] = Paths(journey, coast=coast)
    plays = journey.t[-1] > journey.t[0]
    with page.group():
        if plays:
            page.markup(_controls(journey, "" if vehicle is None else _PACES))
        if plays and vehicle is not None:
            vehicle.add_views(page)
            page.markup(_script("vehicle", vehicle.data()))
        for where, paths in views.items():
            page.plot(f"Relative path{where}", paths.in_space(), _HEIGHT)
            page.plot(f"In the orbit plane{where}", paths.in_plane(), _HEIGHT)
        if plays:
            page.markup(_script("player", _path_data(journey)))


def _close_ups(journey: Journey) -> list[float]:
    """Choose the ranges within which to draw a corridor, and the work near the target."""
    keep_out = journey.scenario.safety.keep_out_m
    wanted = [_CLOSE_UP * max(journey.range.min(), keep_out)]
    if starts := [start for _, start, _ in journey.approaches()]:
        wanted.append(1.2 * max(np.interp(starts, journey.t, journey.range).max(), keep_out))
    reaches = [journey.range.max()]
    for reach in sorted(wanted, reverse=True):
        if reaches[-1] > _LEAST_ZOOM * reach:
            reaches.append(reach)
    return reaches[:0:-1]


def _controls(journey: Journey, paces: str) -> str:
    first, last = journey.t[[0, -1]].tolist()
    return (
        '<div class="player wide"><button type="button">Play</button>'
        f'<input type="range" aria-label="time" autocomplete="off" min="{first}" max="{last}" '
        f'step="any" value="{first}"><output aria-live="off"></output>{paces}</div>'
    )


def _path_data(journey: Journey) -> dict[str, Any]:
    rows = np.union1d(thinned(np.full(len(journey.t), True)), outline(journey.range))
    return {
        "t": journey.t[rows].round(6).tolist(),
        "r": journey.r[rows].round(2).tolist(),
        "steps": [
            (start, journey.steps[int(step)].label()) for step, start, _ in journey.step_spells()
        ],
        "marker": MOVING_MARKER,
    }


def _script(name: str, data: dict[str, Any]) -> str:
    """The script of that name, with its data."""
    # With no "<" in it, no name can end the script element.
    text = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    code = files("hil.report").joinpath(f"{name}.js").read_text(encoding="utf-8")
    return (
        f'<script type="application/json" id="{name}-data">{text}</script><script>{code}</script>'
    )
