"""`hil compare`."""

import re
import shlex
import textwrap
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from hil.cli.json_output import print_json
from hil.cli.output import print_table
from hil.cli.status import DONE
from hil.results.folder import check_folder
from hil.results.listing import Listing
from hil.results.tables import naming
from hil.studies.compare import words
from hil.studies.compare.comparison import Side, compare, open_side

_WIDTH = 80
_COLUMN_GAP = 3
_MOST_ROWS = 40


def execute(arguments: Namespace) -> int:
    check_folder(arguments.out)
    sides = open_side(arguments.first), open_side(arguments.second)
    comparison = compare(*sides)
    page = None if arguments.out is None else _write_page(arguments.out, comparison, *sides)
    if arguments.json:
        print_json(comparison | {"report": None if page is None else str(page)})
        return DONE
    _print_comparison(comparison)
    if page is not None:
        print(f"\nWrote {page}. Open it in a browser:\n{page.resolve().as_uri()}")
    return DONE


def _write_page(out: Path, comparison: words.Comparison, first: Side, second: Side) -> Path:
    from hil.report.compare import comparison_page

    html, path = comparison_page(comparison, first, second).html(), out / "report.html"
    out.mkdir(parents=True, exist_ok=True)
    with naming(path), path.open("x", encoding="utf-8") as file:
        file.write(html)
    return path


def _print_comparison(comparison: words.Comparison) -> None:
    print(f"{words.headline(comparison)}.")
    for label, side in words.SIDES.items():
        verdict, *checks = words.side_lines(comparison[side])
        _print_wrapped(verdict, f"  {label}  ")
        for line in checks:
            _print_wrapped(line, "     - ")
    if not comparison["same_results"]:
        shown = words.listings(comparison)
    else:  # the figures would only be the same twice
        shown = [] if comparison["same"] else words.listings(comparison)[:1]
    for listing in shown:
        _print_listing(listing)
    print()
    for sentence in words.findings(comparison):
        _print_wrapped(sentence)
    for command in words.commands(comparison):
        print(_continued(command))


def _print_wrapped(text: str, start: str = "") -> None:
    # A time or a figure is kept on one line with its unit.
    joined = re.sub(r"(?<=\bt) = |(?<=\d) (?=m\b|s\b)", lambda gap: gap[0].replace(" ", "\0"), text)
    indent = " " * len(start)
    lines = textwrap.fill(
        joined, _WIDTH, initial_indent=start, subsequent_indent=indent, break_on_hyphens=False
    )
    print(lines.replace("\0", " "))


def _print_listing(listing: Listing) -> None:
    """The widest columns are folded until the table fits."""
    rows = listing.rows[:_MOST_ROWS]
    headings = (listing.title, *listing.headings[1:])
    widths = [max(map(len, column)) for column in zip(headings, *rows, strict=True)]
    while sum(widths) + _COLUMN_GAP * len(widths) > _WIDTH:
        widths[widths.index(max(widths))] -= 1

    def folded(cells: Sequence[str]) -> list[str]:
        return [textwrap.fill(cell, width or 1) for cell, width in zip(cells, widths, strict=True)]

    print_table(folded(headings), map(folded, rows), listing.words)
    if len(listing.rows) > _MOST_ROWS:
        print(f" and {len(listing.rows) - _MOST_ROWS} more; --json and --out have them all")


def _continued(command: str) -> str:
    """A command on as many lines as it needs, in a form that a shell still takes."""
    lines = [" "]
    for word in map(shlex.quote, shlex.split(command)):
        if lines[-1].strip() and len(f"{lines[-1]} {word} \\") > _WIDTH:
            lines.append("   ")
        lines[-1] += f" {word}"
    return " \\\n".join(lines)
