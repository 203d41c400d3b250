"""A run's draws as cells of runs.csv."""

import json
import math
from contextlib import suppress
from typing import Any

from hil.results.tables import flag
from hil.scenario.dispersions import Dispersion

Cell = bool | int | float | str


def as_cell(value: Any) -> Cell:
    """A list or a table becomes JSON, and text one line."""
    if isinstance(value, (list, dict)):
        value = json.dumps(value, ensure_ascii=False)
    return " ".join(value.splitlines()) if isinstance(value, str) else value


def from_text(text: str) -> Cell:
    """A stored cell as the flag or the number that it spells, if it spells one."""
    for read in (int, float, flag):
        with suppress(ValueError, OverflowError):
            if math.isfinite(value := read(text)):
                return value
    return text


class DrawScale:
    """Puts the draws of one key on a scale of numbers.

    Numbers stand for themselves. Any other choice stands for its place in `labels`.
    """

    def __init__(self, entry: Dispersion) -> None:
        self.key = entry.key
        self.column = f"draw of {entry.key}"  # a figure may have the very name of a key
        self.is_logarithmic = entry.log_uniform is not None
        choices = entry.choice or []
        is_numbers = all(type(each) in (int, float) and abs(each) < 1e100 for each in choices)
        self.labels = [] if is_numbers else list(dict.fromkeys(map(str, map(as_cell, choices))))
        self._places = {repr(from_text(label)): at for at, label in enumerate(self.labels)}

    def number(self, cell: Cell | None) -> float | None:
        """None for a cell that this key could not have drawn."""
        if self.labels:
            return self._places.get(repr(from_text(str(cell))))
        return cell if isinstance(cell, (int, float)) else None
