"""The lines that show a run in flight, on a terminal of any width."""

import time
from collections.abc import Iterable
from typing import Any

from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.live import Live
from rich.text import Text

from fsw.astro.vector import dot, unit
from hil.results.batch import Batch
from hil.results.figures import figure
from hil.scenario.drawing import draw_for
from hil.scenario.schema import Scenario
from hil.scenario.uplink import as_uplinked
from hil.studies.next_burn import NextBurn, Outlook

_WIDEST = 80
_REDRAW_EVERY_S = 0.1
_GAP = " | "
_CUT = "..."


class LiveView:
    """A sink that keeps a few lines up to date, and takes them away at the end."""

    def __init__(self, screen: Console, scenario: Scenario, seed: int) -> None:
        flown = draw_for(scenario, seed).scenario
        self._screen = screen
        self._live = Live("connecting", console=screen, transient=True, auto_refresh=False)
        self._steps = as_uplinked(flown).steps
        self._next_burn = NextBurn(flown, seed)
        self._redraw_due = 0.0

    def __enter__(self) -> None:
        self._live.start(refresh=True)

    def __exit__(self, *_: object) -> None:
        self._live.stop()

    def __call__(self, batch: Batch) -> None:
        self._next_burn.follow(batch)
        is_news = batch.tables["timeline"] or time.monotonic() >= self._redraw_due
        if is_news and (summary := batch.summary())["frames"]:
            self._redraw_due = time.monotonic() + _REDRAW_EVERY_S
            width = min(self._screen.width, _WIDEST)
            lines = [line for row in self._rows(batch, summary) for line in _fitted(row, width)]
            self._live.update(Text("\n".join(lines), no_wrap=True), refresh=True)

    def _rows(self, batch: Batch, summary: dict[str, Any]) -> list[list[str]]:
        step, truth = self._steps[min(summary["step"], len(self._steps) - 1)], batch.truth
        closing = -dot(unit(truth.relative_r), truth.relative_v)
        return [
            [f"t = {truth.time:.0f} s", summary["mode"], _printable(step.label())],
            [
                f"range {_distance(summary['range_m'])}",
                f"closing {closing:z.3f} m/s",
                _burn_words(self._next_burn.outlook()),
            ],
            [
                f"fuel used {figure(summary['fuel_kg'], 'kg')}",
                "link: {rejected} rejected, {retries} retries, {late_commands} late".format(
                    **summary["link"]
                ),
            ],
        ]


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _distance(metres: float) -> str:
    return f"{metres:.1f} m" if metres < 1e4 else figure(metres / 1e3, "km")


def _burn_words(outlook: Outlook) -> str:
    if outlook.state == "burning":
        return "burning"
    if outlook.state not in ("commanded", "planned"):
        return f"next burn: {outlook.state}"
    wait = f"{outlook.in_s:.0f} s" if outlook.in_s < 1e4 else f"{outlook.in_s / 3600:.1f} h"
    return f"next burn {'due' if outlook.in_s < 0.5 else f'in {wait}'} ({outlook.state})"


def _fitted(fields: Iterable[str], width: int) -> list[str]:
    """Lay fields side by side. One without room starts a new line, and is cut to fit that."""
    lines: list[str] = []
    for field in fields:
        if lines and cell_len(lines[-1] + _GAP + field) <= width:
            lines[-1] += _GAP + field
        elif cell_len(field) <= width:
            lines.append(field)
        else:
            lines.append(set_cell_size(field, max(width - len(_CUT), 0)) + _CUT)
    return lines
