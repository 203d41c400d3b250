"""A path that guidance wants to fly, in the form that the safety gate judges."""

from typing import Final

from fsw.model.corridor import Corridor
from fsw.model.state import State
from fsw.model.uncertainty import Uncertainty
from fsw.model.vehicle import Burn


class Gaps:
    """The times between an arc's corrections: after its burn, at most, and before its end."""

    def __init__(self, first: float, longest: float, last: float) -> None:
        self.first: Final = first
        self.longest: Final = longest
        self.last: Final = last


def even_gaps(period: float) -> Gaps:
    return Gaps(period, period, period)


class Arc:
    """An optional burn, then a coast until `end`."""

    def __init__(
        self, burn: Burn | None, end: float, gaps: Gaps, corridor: Corridor | None = None
    ) -> None:
        self.burn: Final = burn
        self.end: Final = end
        self.gaps: Final = gaps
        self.corridor: Final = corridor


class Path:
    """Arcs flown one after another from a state that is known to some uncertainty.

    With `run_out` the path is also followed past its end, for as long as the range closes.
    """

    def __init__(
        self, start: State, uncertainty: Uncertainty, arcs: list[Arc], run_out: bool
    ) -> None:
        self.start: Final = start
        self.uncertainty: Final = uncertainty
        self.arcs: Final = arcs
        self.run_out: Final = run_out
