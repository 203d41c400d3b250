"""What a run hands on as it goes."""

from collections.abc import Callable
from typing import Any, NamedTuple


class Batch(NamedTuple):
    """What a run has produced since the last batch. `summary` sums up the run so far."""

    tables: dict[str, list[list[Any]]]
    packets: list[bytes]
    summary: Callable[[], dict[str, Any]]


Sink = Callable[[Batch], None]
