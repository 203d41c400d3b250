"""A path that guidance wants to fly, in the form that the safety gate judges."""

from typing import Final

from fsw.guidance.state import State
from fsw.guidance.uncertainty import Uncertainty
from fsw.guidance.vehicle import Burn


class Arc:
    """An optional burn, then a coast until `end`.

    `blind` is the longest time on the arc between two chances to correct it.
    """

    def __init__(self, burn: Burn | None, end: float, blind: float) -> None:
        self.burn: Final = burn
        self.end: Final = end
        self.blind: Final = blind


class Course:
    """With `run_out` the path is also followed past its end, for as long as the range closes."""

    def __init__(
        self, start: State, uncertainty: Uncertainty, arcs: list[Arc], run_out: bool
    ) -> None:
        self.start: Final = start
        self.uncertainty: Final = uncertainty
        self.arcs: Final = arcs
        self.run_out: Final = run_out
