"""What a run hands on as it goes."""

from collections.abc import Callable
from typing import Any, NamedTuple

from hil.scenario.schema import Scenario
from hil.truth.sample import Sample


class Batch(NamedTuple):
    """What a run has produced since the last batch.

    `summary` sums up the run so far, and `scenario` is the one flown, with its seed's draws.
    `truth` is the world now. It `is_coasting` if no firing is under way or waiting.
    """

    tables: dict[str, list[list[Any]]]
    packets: list[bytes]
    summary: Callable[[], dict[str, Any]]
    scenario: Scenario
    truth: Sample
    is_coasting: bool


Sink = Callable[[Batch], None]
