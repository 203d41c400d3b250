"""A plan in words and table cells, the same on the terminal and in a report."""

import math
from collections.abc import Iterable
from typing import Any

from hil.results.figures import figure

Row = dict[str, Any]

BURN_HEADINGS = ("step", "t s", "burn m/s", "own x", "own y", "own z")
JUDGED_BURN_HEADINGS = (*BURN_HEADINGS, "least range if missed m", "")
STEP_HEADINGS = ("step", "ends s", "m/s", "at x m", "y m", "z m", "moving m/s")
# A burn's flag, its mark in the table, and what that means.
_MARKS = (
    (
        "missed_enters_keep_out",
        "!",
        "if this burn were lost, the chaser would drift into the keep-out",
    ),
    (
        "under_pulse",
        "~",
        "under half the minimum pulse: it is skipped, and later burns make up for it",
    ),
)


def fixed(values: Iterable[float], digits: int) -> list[str]:
    return [f"{value:z.{digits}f}" for value in values]


def axis_value(value: float) -> str:
    """A swept value with all the digits that it was given."""
    return repr(value).removesuffix(".0")


def plan_verdict(plan: Row) -> str:
    """The headline of a plan. A law cuts a plan short without refusing it."""
    if plan["status"] != "ok":
        return "refused"
    if not plan["unplanned"]:
        return "planned"
    return "planned only in part" if plan["steps"] else "nothing can be planned"


def burn_cells(burn: Row) -> list[str]:
    sizes = (math.hypot(*burn["dv_m_s"]), *burn["dv_vvlh_m_s"])
    return [str(burn["step"]), f"{burn['t_s']:.1f}", *fixed(sizes, 4)]


def judged_burn_cells(burn: Row) -> list[str]:
    marks = "".join(mark for flag, mark, _ in _MARKS if burn[flag])
    return [*burn_cells(burn), f"{burn['missed_range_m']:.1f}", marks]


def mark_meanings(burns: list[Row]) -> list[str]:
    """A line for each mark that any of the burns has."""
    return [
        f"{mark} {meaning}" for flag, mark, meaning in _MARKS if any(burn[flag] for burn in burns)
    ]


def step_rows(plan: Row) -> list[list[str]]:
    """A row for each step that is planned, then for each that a law leaves unknown."""
    planned = [
        [
            _step_name(step),
            f"{step['end_s']:.1f}",
            _speed(step["delta_v_m_s"]),
            *fixed(step["end_r_m"], 1),
            _speed(math.hypot(*step["end_v_m_s"])),
        ]
        for step in plan["steps"]
    ]
    return planned + [[_step_name(step), *["unknown"] * 6] for step in plan["unplanned"]]


def _speed(value: float) -> str:
    """Under a micrometre a second, it is only a planner's rounding."""
    return figure(round(value, 6))


def _step_name(step: Row) -> str:
    return f"{step['step']} {step['kind']}" + (f" in {step['group']}" if step["group"] else "")


def step_remarks(plan: Row) -> list[str]:
    """The planners' own figures, and why any of them passed over its first choice."""
    lines = []
    for step in plan["steps"]:
        if step["notes"]:
            notes = ", ".join(f"{name} = {value:.7g}" for name, value in step["notes"].items())
            lines.append(f"step {step['step']}: {notes}")
        if step["passed_over"]:
            lines.append(
                f"step {step['step']} is not planned the usual way, which would not do "
                f"({step['passed_over']})"
            )
    return lines
