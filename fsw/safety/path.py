"""A path that guidance wants to fly, in the form that the safety gate judges."""

from typing import Final

from fsw.model.corridor import Corridor
from fsw.model.state import State
from fsw.model.uncertainty import Uncertainty
from fsw.model.vehicle import Burn

# Each trim of a long arc comes this many times as long after its burn as the one before.
TRIM_RATIO: Final = 10.0

# Path.basis: where its start comes from.
NOMINAL: Final = 0  # the scenario, or the plan of the step before
ESTIMATED: Final = 1  # navigation, before the mission has been judged
UNDER_WAY: Final = 2  # navigation, once it has


class Gaps:
    """The times between an arc's corrections: after its burn, at most, and before its end.

    `settling` is how long navigation has measured, since the burn, before the longest gap begins.
    `corrections` are their times, if they are at set times and not at even gaps.
    """

    def __init__(
        self,
        first: float,
        longest: float,
        last: float,
        settling: float = 0.0,
        corrections: list[float] | None = None,
    ) -> None:
        self.corrections: Final = corrections
        self.first: Final = first
        self.longest: Final = longest
        self.last: Final = last
        self.settling: Final = settling


def even_gaps(period: float) -> Gaps:
    return Gaps(period, period, period)


class Arc:
    """An optional burn, then a coast until `end`.

    With `stands_in`, an impulse stands in for a burn that has been solved at its real length.
    """

    def __init__(
        self,
        burn: Burn | None,
        end: float,
        gaps: Gaps,
        corridor: Corridor | None = None,
        stands_in: bool = False,
    ) -> None:
        self.burn: Final = burn
        self.end: Final = end
        self.gaps: Final = gaps
        self.corridor: Final = corridor
        self.stands_in: Final = stands_in


class Path:
    """Arcs flown one after another from a state that is known to some uncertainty.

    With `run_out` the path is also followed past its end, for as long as the range closes.
    """

    def __init__(
        self,
        start: State,
        uncertainty: Uncertainty,
        arcs: list[Arc],
        run_out: bool,
        basis: int = UNDER_WAY,
    ) -> None:
        self.start: Final = start
        self.uncertainty: Final = uncertainty
        self.arcs: Final = arcs
        self.run_out: Final = run_out
        self.basis: Final = basis
