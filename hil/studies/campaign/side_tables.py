"""The tables of numbers beside runs.csv. Their rows begin with a seed, and are in its order.

A run's rows are written before its row of runs.csv, so a killed campaign may have some too many.
"""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

from hil.errors import InputError
from hil.results.tables import append_rows, read_rows


def rows_before(
    path: Path, columns: Sequence[str], next_seed: int
) -> Iterator[tuple[int, list[float | None]]]:
    """Each row's seed, and its numbers in these columns. A table that is missing has no rows."""
    last_seed = -1
    for index, cells in enumerate(read_rows(path, ["seed", *columns]) if path.exists() else (), 1):
        try:
            seed, numbers = int(cells["seed"]), [number_in(cells[name]) for name in columns]
            if seed < last_seed:
                raise ValueError("its seed is out of order")
        except ValueError as error:
            raise InputError(f"{path}, row {index}: {error}") from None
        if seed < next_seed:
            yield seed, numbers
        last_seed = seed


def number_in(cell: str) -> float | None:
    """None for an empty cell. Raises ValueError for any other that is no finite number."""
    if cell and not math.isfinite(float(cell)):
        raise ValueError(f"{cell!r:.60} is not a finite number")
    return float(cell) if cell else None


def reopen(path: Path, columns: Sequence[str], next_seed: int) -> None:
    """Make a table ready to be added to, with nothing of a run that is still to be flown."""
    kept = ([seed, *numbers] for seed, numbers in rows_before(path, columns, next_seed))
    replace_table(path, ["seed", *columns], kept)


def replace_table(path: Path, header: Sequence[str], rows: Iterator[Sequence[object]]) -> None:
    """Write a table anew in one step. The rows may come from the table itself."""
    draft = path.with_name(f"{path.name}.new")
    draft.unlink(missing_ok=True)
    try:
        append_rows(draft, [header])
        append_rows(draft, rows)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
