"""A table in words, which a terminal, a page or a notebook can show."""

from collections.abc import Sequence
from typing import NamedTuple


class Listing(NamedTuple):
    """With no headings, its rows are names and values. Its first `words` columns are text."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    words: int = 1
