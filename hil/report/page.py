"""The HTML of a report. Every text is escaped here, and nothing is fetched."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from html import escape
from importlib.resources import files
from itertools import zip_longest
from typing import Any

import numpy as np
from numpy.typing import NDArray
from plotly.offline import get_plotlyjs

from fsw.build import VERSION

Array = NDArray[np.float64]

SIGNATURE = '<!DOCTYPE html>\n<meta name="generator" content="rendezvous-fsw">\n'
BLUE, ORANGE, GREEN, RED, GREY = "#0072b2", "#e69f00", "#009e73", "#c0392b", "#7f8c8d"
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; "
    "style-src 'unsafe-inline'; img-src data: blob:"
)
_PLOT_OPTIONS = {
    "displaylogo": False,
    "responsive": True,
    "showSendToCloud": False,
    "modeBarButtonsToRemove": ["select2d", "lasso2d"],
}
_MOST_POINTS = 4000


def label(text: str) -> str:
    """Escape a text for a plot, since Plotly reads tags in its labels."""
    return escape(text, quote=False)


def outline(*series: Array) -> NDArray[np.intp]:
    """Choose indices that thin long series for drawing, but keep their peaks."""
    count = len(series[0])
    if count <= _MOST_POINTS:
        return np.arange(count)
    kept = [0, count - 1]
    for block in np.array_split(np.arange(count), _MOST_POINTS // (2 * len(series))):
        kept += [block[pick(each[block])] for each in series for pick in (np.argmin, np.argmax)]
    return np.unique(kept)


class Page:
    """A report that stands alone: a verdict at the top, then sections in the order of adding."""

    def __init__(self, title: str, verdict: str, good: bool | None, reason: str = "") -> None:
        """`good` is None where that is not known."""
        colour = "unknown" if good is None else "good" if good else "bad"
        self._title = escape(title)
        self._parts = [
            f'<header class="{colour}"><h1>{self._title}: {escape(verdict)}</h1>'
            f"<p>{escape(reason)}</p></header>"
        ]

    def notes(self, title: str, lines: Sequence[str], style: str) -> None:
        """Add a list that must catch the eye, if it has any lines."""
        if lines:
            items = "".join(f"<li>{escape(line)}</li>" for line in lines)
            self._section(title, f'<ul class="scroll">{items}</ul>', f"wide {style}")

    def facts(self, facts: Iterable[tuple[str, str]]) -> None:
        """Add a block of names and their values."""
        items = (
            f"<div><dt>{escape(name)}</dt><dd>{escape(value)}</dd></div>" for name, value in facts
        )
        self._parts.append(f"<dl>{''.join(items)}</dl>")

    def table(
        self,
        title: str,
        headings: Sequence[str],
        rows: Iterable[Sequence[str]],
        marked: Sequence[bool] = (),
        key: Sequence[str] = (),
    ) -> None:
        """Add a table. `marked` says which rows must catch the eye, and `key` is lines above it."""

        def line(tag: str, cells: Sequence[str], is_marked: bool | None = False) -> str:
            start = '<tr class="marked">' if is_marked else "<tr>"
            return start + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

        body = line("th", headings) + "".join(
            line("td", row, is_marked) for row, is_marked in zip_longest(rows, marked)
        )
        above = "".join(f'<p class="key">{escape(text)}</p>' for text in key)
        self._section(title, f'{above}<div class="scroll"><table>{body}</table></div>', "wide")

    @contextmanager
    def group(self) -> Iterator[None]:
        """Keep the sections added within it together, under any controls that they share."""
        self._parts.append('<div class="group wide">')
        yield
        self._parts.append("</div>")

    def markup(self, html: str) -> None:
        """Add HTML as it is. The caller escapes any user's text in it."""
        self._parts.append(html)

    def plot(self, title: str, figure: Any, height: int = 380, wide: bool = False) -> None:
        """Add a Plotly figure, restyling it in place. `height` is in pixels."""
        figure.layout.template = "plotly_white"  # `update_layout` would take seconds to merge it
        figure.update_layout(
            height=height,
            margin={"l": 60, "r": 20, "t": 30, "b": 45},
            legend={"orientation": "h", "y": 1.0, "yanchor": "bottom"},
            hoverlabel_namelength=-1,  # or Plotly cuts names short
        )
        drawn = figure.to_html(
            full_html=False,
            include_plotlyjs=False,
            div_id=f"plot-{len(self._parts)}",
            config=_PLOT_OPTIONS,
        )
        self._section(title, f'<div class="plot">{drawn}</div>', "wide" if wide else "")

    def html(self) -> str:
        """Return the whole page, with its style and the Plotly library inside it."""
        style = files("hil.report").joinpath("style.css").read_text(encoding="utf-8")
        head = (
            '<meta charset="utf-8"><meta name="viewport" content="width=device-width">'
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
            f'<link rel="icon" href="data:,"><title>{self._title}</title><style>{style}</style>'
            f"<script>{get_plotlyjs()}</script>"
        )
        body = "\n".join(self._parts)
        return (
            f"{SIGNATURE}{head}\n<main>\n{body}\n<footer>rendezvous-fsw {VERSION}</footer></main>\n"
        )

    def _section(self, title: str, content: str, width: str) -> None:
        self._parts.append(f'<section class="{width}"><h2>{escape(title)}</h2>{content}</section>')
