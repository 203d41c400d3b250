"""The picture of a run's navigation error."""

from typing import Any

import numpy as np

from hil.report.motion import over_time
from hil.report.page import BLUE, GREEN, ORANGE, RED, Array, Page, outline
from hil.results.tables import Columns

_LONGEST_START_UP = 0.15  # of the rows


def add_navigation(page: Page, table: Columns) -> None:
    if not len(table["t_s"]):
        return
    figure, is_cropped = over_time("position (m)", "velocity (m/s)"), False
    for row, (prefix, unit) in enumerate((("", "m"), ("v", "m_s")), 1):
        errors = np.array([table[f"error_{prefix}{axis}_{unit}"] for axis in "xyz"])
        bound = 3.0 * table[f"sigma_{unit}"]
        _add_panel(figure, row, table["t_s"], errors, bound)
        if 0.0 < (reach := 1.15 * settled_reach(errors, bound)) < bound.max(initial=0.0):
            figure.update_yaxes(range=[-reach, reach], row=row)
            is_cropped = True
    if is_cropped:
        figure.update_layout(xaxis2_title="t (s); the start-up is off the scale until Autoscale")
    page.plot("Navigation error against its 3 sigma, inertial axes", figure, 440, wide=True)


def settled_reach(errors: Array, bound: Array) -> float:
    """Return the largest value to show: all but the filter's first fall, and any error beyond it.

    `errors` has a row for each axis.
    """
    longest = min(int(_LONGEST_START_UP * len(bound)) + 1, len(bound) - 1)
    settled = next((at for at in range(longest) if bound[at + 1] >= bound[at]), longest)
    worst = np.abs(errors).max(axis=0)
    shown = [bound[settled:], worst[settled:], worst[worst > bound]]
    return float(np.concatenate(shown).max(initial=0.0))


def _add_panel(figure: Any, row: int, times: Array, errors: Array, bound: Array) -> None:
    rows = outline(*errors, bound)
    lines = zip(
        [*"xyz", "3 sigma", "3 sigma"],
        [*errors, bound, -bound],
        (BLUE, ORANGE, GREEN, RED, RED),
        strict=True,
    )
    for index, (name, values, colour) in enumerate(lines):
        figure.add_scatter(
            x=times[rows].astype("f4"),
            y=values[rows].astype("f4"),
            name=name,
            legendgroup=name,
            showlegend=row == 1 and index < 4,
            mode="lines",
            line={"color": colour, "width": 1},
            row=row,
            col=1,
        )
