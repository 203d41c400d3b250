"""What a run hands on as it goes."""

from collections.abc import Callable
from typing import Any, NamedTuple

from hil.scenario.schema import Scenario


class Batch(NamedTuple):
    """What a run has produced since the last batch.

    `summary` sums up the run so far, and `scenario` is the one flown, with its seed's draws.
    """

    tables: dict[str, list[list[Any]]]
    packets: list[bytes]
    summary: Callable[[], dict[str, Any]]
    scenario: Scenario


Sink = Callable[[Batch], None]
