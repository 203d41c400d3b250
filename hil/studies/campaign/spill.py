"""Columns of numbers that are too long to hold, and their exact order statistics."""

import math
import tempfile
import weakref
from array import array
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import IO

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
# Each call reads the same values again, a block at a time.
Blocks = Callable[[], Iterable[Array]]

BLOCK_ROWS = 8192
_SIGN = np.uint64(1 << 63)


class Spill:
    """A table that keeps one block of rows in memory, and the others in a temporary file."""

    def __init__(self, names: Iterable[str]) -> None:
        self._newest = {name: array("d") for name in names}
        self._rows = 0
        self._file: IO[bytes] | None = None

    def add(self, row: Mapping[str, float | None]) -> None:
        """Add a row. What it lacks is stored as NaN."""
        for name, column in self._newest.items():
            value = row.get(name)
            column.append(math.nan if value is None else value)
        self._rows += 1
        if self._rows % BLOCK_ROWS == 0:
            self._write_block()

    def blocks(self, name: str) -> Iterator[Array]:
        """A column with a place for every row, so that the blocks of two columns line up."""
        place = list(self._newest).index(name)
        for block in range(self._rows // BLOCK_ROWS):
            assert self._file is not None
            self._file.seek(8 * BLOCK_ROWS * (block * len(self._newest) + place))
            yield np.frombuffer(self._file.read(8 * BLOCK_ROWS))
        if self._newest[name]:
            yield np.array(self._newest[name])

    def values(self, name: str) -> Blocks:
        """A column without the rows that have no finite value."""
        return lambda: (block[np.isfinite(block)] for block in self.blocks(name))

    def _write_block(self) -> None:
        if self._file is None:
            self._file = tempfile.TemporaryFile()  # noqa: SIM115 - it lives as long as the table
            weakref.finalize(self, self._file.close)
        self._file.seek(0, 2)
        for column in self._newest.values():
            self._file.write(column)
            del column[:]
        self._file.flush()


def at_ranks(blocks: Blocks, ranks: Sequence[int]) -> list[float]:
    """The values that would stand at these places, from 0, if all were sorted.

    This is radix selection: each of eight passes settles one more byte of every answer.
    """
    settled, remaining = [0] * len(ranks), list(ranks)
    for shift in range(56, -1, -8):
        counts = {prefix: np.zeros(256, np.int64) for prefix in settled}
        for block in blocks():
            heads = _sortable(block) >> np.uint64(shift)
            prefixes, next_bytes = heads >> np.uint64(8), heads.astype(np.uint8)
            for prefix, count in counts.items():
                count += np.bincount(next_bytes[prefixes == prefix], minlength=256)
        for index, prefix in enumerate(settled):
            byte = int(np.searchsorted(np.cumsum(counts[prefix]), remaining[index], "right"))
            remaining[index] -= int(counts[prefix][:byte].sum())
            settled[index] = prefix << 8 | byte
    keys = np.array(settled, np.uint64)
    return list(map(float, np.where(keys & _SIGN, keys ^ _SIGN, ~keys).view(np.float64)))


def _sortable(values: Array) -> NDArray[np.uint64]:
    """Integers that are in the same order as the values."""
    bits = values.view(np.uint64)
    return np.where(bits & _SIGN, ~bits, bits | _SIGN)
