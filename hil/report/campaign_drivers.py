"""Which dispersed key drives each figure of a campaign, as a table and as plots."""

import textwrap
from typing import Any

import numpy as np
from plotly import graph_objects as go

from hil.report.campaign_spread import TITLES
from hil.report.page import BLUE, ORANGE, Array, Page, label
from hil.studies.campaign import words
from hil.studies.campaign.drivers import Effect, drivers_of, first_pairs, paired
from hil.studies.campaign.tally import NOT_PASSED, Tally

_CAPTION = (
    "A key's share is the part of the figure's variance that its draw explains by itself. The "
    "rest comes from other keys, from keys together, and from the run's own errors."
)
_KEYS_LISTED = 3
_MOST_PLOTS = 12
_MOST_DOTS = 1000
_MOST_TICKS = 20
_LONGEST_TICK = 24


def add_drivers(page: Page, tally: Tally, summary: dict[str, Any]) -> None:
    """Add nothing if nothing is dispersed."""
    if not summary["dispersed"]:
        return
    rows = words.driver_rows(summary, _KEYS_LISTED) or [["no figure varies", "", "", ""]]
    dispersed = words.cut(f"Dispersed: {', '.join(summary['dispersed'])}")
    page.table("What drives each figure", words.DRIVER_HEADINGS, rows, key=[_CAPTION, dispersed])
    for name in [name for name, keys in summary["drivers"].items() if keys][:_MOST_PLOTS]:
        for effect in (drivers_of(tally.table, name, tally.scales) or [])[:1]:
            title = f"{words.figure_title(name)} against {effect.scale.key}"
            page.plot(title, _against(tally, name, effect))


def _against(tally: Tally, name: str, effect: Effect) -> Any:
    scale, is_share = effect.scale, name == NOT_PASSED
    figure = go.Figure()
    if not is_share:
        draws, values = first_pairs(paired(tally.table, scale.column, name), _MOST_DOTS)
        figure.add_scatter(
            x=draws + (_side_by_side(len(draws)) if scale.labels else 0.0),
            y=values,
            name="runs" if len(draws) == effect.counts.sum() else f"the first {_MOST_DOTS} runs",
            mode="markers",
            marker={"color": BLUE, "size": 5, "opacity": 0.45},
        )
    figure.add_scatter(
        x=effect.draws,
        y=effect.means,
        name=f"{'share' if is_share else 'mean'} in each bin",
        mode="markers" if scale.labels else "lines+markers",
        marker={"color": ORANGE, "size": 10, "line": {"color": "black", "width": 1}},
        hovertext=[f"{count:.0f} runs" for count in effect.counts],
        showlegend=True,
    )
    figure.update_xaxes(title=label(scale.key))
    if scale.is_logarithmic:
        figure.update_xaxes(type="log", tickformat="~g")
    if scale.labels:
        places = range(0, len(scale.labels), len(scale.labels) // (_MOST_TICKS + 1) + 1)
        figure.update_xaxes(
            tickvals=list(places),
            ticktext=_ticks([scale.labels[place] for place in places]),
            range=[-0.6, len(scale.labels) - 0.4],
            zeroline=False,
        )
    if is_share:
        return figure.update_yaxes(
            title="runs that did not pass", tickformat=".3~%", rangemode="tozero"
        )
    return figure.update_yaxes(title=label(TITLES.get(name, name)))


def _side_by_side(count: int) -> Array:
    """Offsets that spread the dots of one choice."""
    return 0.5 * (np.arange(count) * 0.618034 % 1.0) - 0.25


def _ticks(labels: list[str]) -> list[str]:
    """Long choices are broken into lines, since they may differ only at their ends."""
    return [
        "<br>".join(map(label, textwrap.wrap(text, _LONGEST_TICK, max_lines=4, placeholder="...")))
        for text in labels
    ]
