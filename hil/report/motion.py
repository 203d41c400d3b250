"""Range and speed: over time, and against each other."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from plotly import graph_objects as go
from plotly.subplots import make_subplots

from fsw.model.corridor import INSIDE_SPEED
from hil.report.page import BLUE, GREEN, GREY, RED, Array, Page, outline
from hil.report.track import Journey

_MOST_LIMITS = 20
_LINEAR_RATIO = 20.0
_NEAREST = 0.01  # m
# A limit may stretch the axis to this many times the greatest speed.
_HEADROOM = 4.0


def over_time(upper: str, lower: str) -> Any:
    """Make two empty panels that share a time axis."""
    figure = make_subplots(rows=2, shared_xaxes=True, vertical_spacing=0.06)
    return figure.update_layout(yaxis_title=upper, yaxis2_title=lower, xaxis2_title="t (s)")


def add_line(figure: Any, name: str, x: Array, y: Array, colour: str, row: int) -> None:
    figure.add_scatter(x=x, y=y, name=name, mode="lines", line_color=colour, row=row, col=1)


def range_axis(ranges: Array, keep_out: float) -> dict[str, Any]:
    """Choose an axis for ranges: logarithmic if they, with the keep-out, span decades."""
    # A path through the target would stretch it down to a rounding error.
    low, high = min(max(ranges.min(), _NEAREST), keep_out), max(ranges.max(), keep_out)
    if high < _LINEAR_RATIO * low:
        return {"rangemode": "tozero"}
    ends = np.log10([low, high])
    border = 0.05 * np.ptp(ends) * np.array([-1, 1])
    ticks = "D2" if np.ptp(ends) < 3.0 else 1  # at 1, 2 and 5, or at each decade
    form = "~s" if ends[0] + border[0] > 0.0 else ",~r"  # "100m" would be read as metres
    return {"type": "log", "tickformat": form, "dtick": ticks, "range": ends + border}


def add_motion(page: Page, journey: Journey) -> None:
    """Add the pictures of range and speed, unless there is only an instant to show."""
    if journey.t[-1] == journey.t[0]:
        return
    page.plot("Range and closing speed", _range(journey), 440)
    if journey.approaches():
        page.plot("Speed against range, in the corridor", _corridor_speed(journey), 440)
    else:
        figure = _against_range(journey, np.full(len(journey.t), True))
        page.plot("Speed against range", figure, 440)


def _range(journey: Journey) -> Any:
    figure, rows = over_time("range (m)", "closing (m/s)"), outline(journey.range, journey.closing)
    times, keep_out = journey.t[rows], journey.keep_out(journey.speed[rows])
    add_line(figure, "range", times, journey.range[rows], BLUE, 1)
    add_line(figure, "keep-out", times, keep_out, RED, 1)
    add_line(figure, "closing speed", times, journey.closing[rows], GREEN, 2)
    if journey.refused_from < np.inf:
        shade = {"fillcolor": RED, "opacity": 0.08, "line_width": 0}
        figure.add_vrect(x0=journey.refused_from, x1=journey.t[-1], **shade)
    return figure.update_yaxes(range_axis(journey.range, keep_out.min()), row=1)


def _speed_line(
    journey: Journey, shown: NDArray[np.bool_], speeds: Array, name: str, colour: str
) -> Any:
    """Draw a speed against the range, with a gap wherever it is not `shown`."""
    rows = np.flatnonzero(shown)
    rows = rows[outline(speeds[rows], journey.range[rows])]
    gaps = np.flatnonzero(np.diff(np.cumsum(~shown)[rows])) + 1
    x, y, times = (
        np.insert(values[rows], gaps, np.nan).astype("f4")
        for values in (np.maximum(journey.range, _NEAREST), speeds, journey.t)
    )
    return go.Scatter(
        x=x,
        y=y,
        name=name,
        mode="lines",
        line={"color": colour, "width": 1.5},
        customdata=times,
        hovertemplate="%{y:.4~g} m/s at %{x:.1f} m, t = %{customdata:.1f} s",
    )


def _against_range(journey: Journey, shown: NDArray[np.bool_]) -> Any:
    lines = [
        _speed_line(journey, shown, journey.vvlh_speed, "speed in VVLH", BLUE),
        _speed_line(journey, shown, journey.closing, "closing speed", GREEN),
    ]
    lines[0].update(line_width=4, opacity=0.45)  # on a straight approach the two coincide
    ranges = journey.range[shown]
    across = range_axis(ranges, max(journey.scenario.safety.keep_out_m, ranges.min()))
    across["title"] = "range (m)"
    return go.Figure(lines).update_layout(xaxis=across, yaxis_title="m/s")


def _in_corridor(journey: Journey) -> NDArray[np.bool_]:
    """Mark the approaches, and what later steps fly inside the keep-out."""
    spells = journey.approaches()
    marked = (journey.t >= spells[0][1]) & (journey.range < journey.scenario.safety.keep_out_m)
    for _, start, end in spells:
        # With the row before, so that a step between two rows is not lost.
        first, last = np.searchsorted(journey.t, [start, end], side="right")
        marked[first - 1 if start > journey.t[0] else 0 : last] = True
    return np.asarray(marked)


def _corridor_speed(journey: Journey) -> Any:
    """A corridor limits the closing speed; inside the keep-out the whole speed is limited too."""
    shown, keep_out = _in_corridor(journey), journey.scenario.safety.keep_out_m
    figure, ranges = _against_range(journey, shown), journey.range[shown]
    corridors = {(each.hold, each.speed, each.slope): each for each, _, _ in journey.approaches()}
    nearest = max(min(ranges.min(), *(hold for hold, _, _ in corridors)), _NEAREST)
    highest = 0.0
    for index, corridor in enumerate(list(corridors.values())[:_MOST_LIMITS]):
        along = np.union1d(np.geomspace(nearest, max(ranges.max(), nearest), 100), [corridor.hold])
        limits = np.array([corridor.closing_limit(each) for each in along.tolist()])
        highest = max(highest, limits.max())
        figure.add_scatter(
            x=along,
            y=limits,
            name="limit on closing speed",
            legendgroup="limit",
            showlegend=index == 0,
            mode="lines",
            line={"color": RED, "dash": "dash"},
        )
    fastest, slowest = journey.vvlh_speed[shown].max(), min(journey.closing[shown].min(), 0.0)
    ceiling = _HEADROOM * max(fastest, min(each.speed for each in corridors.values()))
    top = max(fastest, min(highest, ceiling))
    if nearest < keep_out:
        top = max(top, INSIDE_SPEED) if ceiling >= INSIDE_SPEED else top
        off_scale = ", off the scale" if top < INSIDE_SPEED else ""
        figure.add_scatter(
            x=[nearest, keep_out],
            y=[INSIDE_SPEED] * 2,
            name=f"limit on speed in the keep-out, {INSIDE_SPEED:g} m/s{off_scale}",
            mode="lines",
            line={"color": RED, "dash": "dot"},
        )
    if not shown.all():
        elsewhere = _speed_line(journey, ~shown, journey.closing, "closing, elsewhere", GREY)
        figure.add_trace(elsewhere.update(visible="legendonly"))
    return figure.update_yaxes(range=[slowest - 0.05 * top, 1.1 * top])
