"""Judges a scenario's requirements over the runs of a campaign."""

from typing import Any

from hil.results.requirements import RUN_BOUNDS, Outcome, missed_line, outcome, statement
from hil.scenario.schema import Scenario
from hil.studies.campaign.runs import Row
from hil.studies.campaign.spill import Blocks

REQUIRED = "required.csv"
_RUNS_FOR_A_P95 = 59  # the first count for which 0.95 to that power is under 0.05


def required_columns(scenario: Scenario) -> list[str]:
    """The columns of required.csv after the seed, which is a figure too."""
    return [name for name in scenario.require if name != "seed"]


class RequiredFigure:
    """Follows one figure through the runs, and judges its bounds."""

    def __init__(self, name: str, limits: dict[str, float]) -> None:
        self.name, self._limits = name, limits
        self._runs = self._unstored = self._incomplete = 0
        self._first_without: int | None = None
        self._worst: dict[str, tuple[float, int]] = {}

    def add(self, row: Row) -> float | None:
        """Take a run, and give its value."""
        is_complete, stored = row["status"] == "complete", row["required"]
        self._runs += 1
        self._incomplete += not is_complete
        if self.name not in stored:
            self._unstored += is_complete
            return None
        value: float | None = stored[self.name]
        if value is None:
            if is_complete and self._first_without is None:
                self._first_without = row["seed"]
            return None
        for bound in self._limits:
            if is_complete or bound in RUN_BOUNDS:
                worst = self._worst.setdefault(bound, (value, row["seed"]))[0]
                if value < worst if bound == "min" else value > worst:
                    self._worst[bound] = value, row["seed"]
        return value

    def outcomes(self, complete: Blocks) -> list[Outcome]:
        """A row for each bound. `complete` has the values of the runs that completed."""
        return [self._outcome(bound, limit, complete) for bound, limit in self._limits.items()]

    def unstored_lines(self) -> list[str]:
        """A failed check if some runs' values are lost, since any of them may have been a miss."""
        lost = f"{self._unstored} runs have no row in {REQUIRED}"
        return [f"{self.name} could not be judged: {lost}"] if self._unstored else []

    def _outcome(self, bound: str, limit: float, complete: Blocks) -> Outcome:
        from hil.studies.campaign.statistics import describe_blocks, mean_bound, p95_bounds

        value, seed = self._worst.get(bound, (None, None))
        unknown = self._unstored + self._incomplete
        is_open, upper = unknown > 0, None
        if value is not None and bound not in RUN_BOUNDS:
            spread = describe_blocks(complete)
            value = spread[bound]
            if bound == "p95":
                at_worst, upper = p95_bounds(complete, self._runs)
                is_open &= at_worst is None or at_worst > limit
            elif not is_open:
                upper = mean_bound(spread, self._runs)
        row = outcome(self.name, bound, limit, value, seed)
        if self._first_without is not None and (row["met"] or value is None):
            row = outcome(self.name, bound, limit, None, self._first_without)
        elif value is None or (row["met"] and is_open):
            row["met"] = None
        if bound in RUN_BOUNDS:
            return row | {"upper_95": None, "confident": None}
        is_confident = bool(row["met"]) and upper is not None and upper <= limit
        return row | {"upper_95": upper, "confident": is_confident}


def missed_by_campaign(outcomes: list[Outcome]) -> list[str]:
    """The failed checks that follow from a campaign's outcomes."""
    return [
        missed_line(row)
        + (f" (seed {row['seed']})" if row["bound"] in RUN_BOUNDS or row["value"] is None else "")
        for row in outcomes
        if row["met"] is False
    ]


def doubt(row: dict[str, Any]) -> str:
    """Why a bound that the runs meet is not shown at 95% confidence. Empty if it is."""
    if not row["met"] or row["confident"] is not False:
        return ""
    if row["upper_95"] is not None:
        why = f"it may be as high as {row['upper_95']:.5g}"
    else:
        why = f"that takes at least {_RUNS_FOR_A_P95 if row['bound'] == 'p95' else 2} complete runs"
    return f"{statement(row)} is met by these runs, but not at 95% confidence: {why}"
