"""Judges a scenario's requirements, and puts the outcome into words.

An outcome is a row of a summary's `requirements`: the figure's `name`, its `bound` and `limit`,
the worst `value`, the `margin` that is left, whether it is `met`, and the worst run's `seed`.
`met` is None where nothing could be judged.
"""

import math
from collections.abc import Iterable
from typing import Any

from hil.scenario.keys import value_at
from hil.scenario.schema import Scenario

Outcome = dict[str, Any]

RUN_BOUNDS = ("max", "min")
REQUIREMENT_HEADINGS = ("requirement", "verdict", "worst value", "margin", "worst seed")
_VERDICTS = {True: "met", False: "MISSED", None: "not judged"}
_DIGITS = 5


def figure_of(summary: dict[str, Any], name: str) -> float | None:
    """A number of a run's summary by its dotted name, or None if the run has no such number."""
    table, _, key = name.partition(".")
    # The keys of the draws have dots of their own.
    value = summary.get(table, {}).get(key) if table == "drawn" else value_at(summary, name)
    is_number = isinstance(value, (int, float)) and not isinstance(value, bool)
    return float(value) if is_number and math.isfinite(value) else None


def outcome(name: str, bound: str, limit: float, value: float | None, seed: int | None) -> Outcome:
    """Judge one value. With no value, the requirement is not met."""
    margin = None if value is None else value - limit if bound == "min" else limit - value
    return {
        "name": name,
        "bound": bound,
        "limit": limit,
        "value": value,
        "margin": margin,
        "met": margin is not None and margin >= 0.0,
        "seed": seed,
    }


def judge_run(scenario: Scenario, summary: dict[str, Any]) -> list[Outcome]:
    """A run can miss a bound though it did not complete, but cannot then meet one."""
    outcomes = []
    for name, bounds in scenario.require.items():
        value = figure_of(summary, name) if summary["frames"] else None
        for bound, limit in bounds.limits().items():
            row = outcome(name, bound, limit, value, summary["seed"])
            is_open = summary["status"] != "complete" and (row["met"] or value is None)
            outcomes.append(row | {"met": None} if is_open or bound not in RUN_BOUNDS else row)
    return outcomes


def statement(row: Outcome) -> str:
    """The requirement as one would say it: "miss_m <= 1", or "p95 of fuel_kg <= 12"."""
    subject = row["name"] if row["bound"] in RUN_BOUNDS else f"{row['bound']} of {row['name']}"
    return f"{subject} {'>=' if row['bound'] == 'min' else '<='} {row['limit']:.12g}"


def _rounded(number: float) -> float:
    return float(f"{number:.{_DIGITS}g}")


def _value_text(row: Outcome) -> str:
    """To a few digits, or in full if so few would hide on which side of the limit it lies."""
    if row["value"] is None:
        return "-"
    short = _rounded(row["value"])
    is_plain = abs(short - row["value"]) <= 0.5 * abs(row["margin"])
    return f"{short:.12g}" if is_plain else repr(row["value"])


def missed_line(row: Outcome) -> str:
    found = "there is no such figure" if row["value"] is None else f"it is {_value_text(row)}"
    return f"missed the requirement {statement(row)}: {found}"


def missed_lines(outcomes: Iterable[Outcome]) -> list[str]:
    """The failed checks that follow from some outcomes."""
    return [missed_line(row) for row in outcomes if row["met"] is False]


def requirement_cells(row: Outcome) -> list[str]:
    """An outcome as a row of the table with `REQUIREMENT_HEADINGS`."""
    margin = "-" if row["margin"] is None else f"{_rounded(row['margin']):+.12g}"
    seed = "-" if row["seed"] is None else str(row["seed"])
    return [statement(row), _VERDICTS[row["met"]], _value_text(row), margin, seed]
