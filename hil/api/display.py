"""How a result shows itself: in one line, in a few, and in a notebook. All text is escaped here."""

import textwrap
from collections.abc import Iterable, Sequence
from html import escape
from typing import NamedTuple

from hil.results.listing import Listing

# pytest cuts the middle out of a repr that is longer.
_LONGEST_LINE = 240
_MOST_LINES = 10
_MOST_ROWS = 30
_COLOURS = {True: "#00795a", False: "#b03024", None: "#5f6b76"}
_WARNING_COLOUR = "#e69f00"
# Styles are inline, since a notebook may drop a style sheet. Text keeps the theme's own colour.
_CELL = "text-align:left;padding:2px 14px 2px 0;border-bottom:1px solid #8884"


class Card(NamedTuple):
    """The gist of a result. `good` is None where that is not known."""

    headline: str
    good: bool | None
    failures: Sequence[str]
    warnings: Sequence[str]
    listings: Sequence[Listing]
    footer: str

    def line(self, name: str) -> str:
        """One line, with the first failure."""
        more = f" (and {len(self.failures) - 1} more)" if len(self.failures) > 1 else ""
        text = " ".join(": ".join([f"{name} {self.headline}", *self.failures[:1]]).split())
        return f"<{textwrap.shorten(text, _LONGEST_LINE - len(more) - 2, placeholder='...')}{more}>"

    def text(self) -> str:
        """The headline, and a line for each of the first failures and warnings."""
        warnings = [f"warning: {line}" for line in self.warnings]
        return "\n  ".join([self.headline, *_first(self.failures), *_first(warnings)])

    def html(self) -> str:
        banner = f"background:{_COLOURS[self.good]};color:white;padding:6px 10px;border-radius:4px"
        parts = [
            f'<div style="{banner}"><b>{escape(self.headline)}</b></div>',
            _notes(self.failures, _COLOURS[False]),
            _notes(self.warnings, _WARNING_COLOUR),
            *(_table(listing) for listing in self.listings if listing.rows),
            f'<div style="opacity:0.7;margin-top:8px">{escape(self.footer)}</div>',
        ]
        # The classes keep MathJax from reading users' dollar signs.
        return (
            '<div class="tex2jax_ignore mathjax_ignore" '
            f'style="max-width:60em;overflow-wrap:break-word">{"".join(parts)}</div>'
        )


def _first(lines: Sequence[str]) -> list[str]:
    more = len(lines) - _MOST_LINES
    return [*lines[:_MOST_LINES], *[f"and {more} more"] * (more > 0)]


def _notes(lines: Sequence[str], colour: str) -> str:
    items = "".join(f"<div>{escape(line)}</div>" for line in _first(lines))
    style = f"border-left:4px solid {colour};padding-left:8px;margin-top:8px"
    return f'<div style="{style}">{items}</div>' if lines else ""


def _row(tag: str, cells: Iterable[str]) -> str:
    return f"<tr>{''.join(f'<{tag} style={_CELL!r}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"


def _table(listing: Listing) -> str:
    title, headings, rows, _ = listing
    if len(rows) > _MOST_ROWS:
        title += f": the first {_MOST_ROWS} of {len(rows)}"
    body = _row("th", headings) * bool(headings)
    body += "".join(_row("td", row) for row in rows[:_MOST_ROWS])
    return (
        f'<div style="margin-top:10px;overflow-x:auto"><b>{escape(title)}</b>'
        f'<table style="border-collapse:collapse;margin:0;table-layout:auto">{body}</table></div>'
    )
