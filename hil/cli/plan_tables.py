"""A plan on the terminal."""

import textwrap
from typing import Any

from fsw.astro.vector import norm
from hil.cli.output import print_table
from hil.results.figures import figure

_BURN_HEADINGS = ("step", "t s", "burn m/s", "own x", "own y", "own z")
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
_PATH_ROWS = 10
_MOST_OFFENDING_BURNS = 12


def print_plan(plan: dict[str, Any]) -> None:
    if plan["status"] == "ok" or plan["steps"]:
        _print_headline(plan)
        _print_burns(plan["burns"])
        _print_steps(plan)
    if plan["offending"]:
        _print_offending(plan["offending"])
    if plan["caveat"] and plan["status"] == "ok":
        _print_paragraph(plan["caveat"])


def _fixed(values: Any, digits: int) -> list[str]:
    return [f"{value:z.{digits}f}" for value in values]


def _print_paragraph(text: str) -> None:
    print(f"\n{textwrap.fill(text, 100)}")


def _print_headline(plan: dict[str, Any]) -> None:
    totals = "{delta_v_m_s:.3f} m/s and {fuel_kg:.3f} kg, over {end_s:.1f} s from {epoch}".format(
        **plan
    )
    if plan["status"] != "ok":
        print(f"{plan['scenario']}: refused; the steps before that take {totals}")
    elif not plan["unplanned"]:
        print(f"{plan['scenario']}: {totals}")
    elif plan["steps"]:
        print(f"{plan['scenario']}: planned only in part: {totals}")
    else:
        print(f"{plan['scenario']}: nothing can be planned")


def _burn_cells(burn: dict[str, Any]) -> list[str]:
    sizes = (norm(burn["dv_m_s"]), *burn["dv_vvlh_m_s"])
    return [str(burn["step"]), f"{burn['t_s']:.1f}", *_fixed(sizes, 4)]


def _print_burns(burns: list[dict[str, Any]]) -> None:
    if not burns:
        return
    rows = [
        (
            *_burn_cells(burn),
            f"{burn['missed_range_m']:.1f}",
            "".join(mark for flag, mark, _ in _MARKS if burn[flag]),
        )
        for burn in burns
    ]
    print_table((*_BURN_HEADINGS, "least range if missed m", ""), rows)
    for flag, mark, meaning in _MARKS:
        if any(burn[flag] for burn in burns):
            print(f" {mark} {meaning}")


def _print_steps(plan: dict[str, Any]) -> None:
    rows = [
        (
            f"{step['step']} {step['kind']}",
            f"{step['end_s']:.1f}",
            figure(step["delta_v_m_s"]),
            *_fixed(step["end_r_m"], 1),
            figure(norm(step["end_v_m_s"])),
        )
        for step in plan["steps"]
    ]
    rows += [(f"{step['step']} {step['kind']}", *["unknown"] * 6) for step in plan["unplanned"]]
    print_table(("step", "ends s", "m/s", "at x m", "y m", "z m", "moving m/s"), rows)
    for step in plan["steps"]:
        if step["notes"]:
            notes = ", ".join(f"{name} = {value:.7g}" for name, value in step["notes"].items())
            print(f"\nstep {step['step']}: {notes}")
        if step["passed_over"]:
            _print_paragraph(
                f"step {step['step']} is not planned the usual way, which would not do "
                f"({step['passed_over']})"
            )


def _print_offending(offending: dict[str, Any]) -> None:
    """The refused step's burns nearest the breach, and some points of its path."""
    path, breach = offending["path"], offending["t_s"]
    print(f"\nstep {offending['step']} ({offending['kind']}) would have been flown like this:")
    nearest = sorted(offending["burns"], key=lambda burn: abs(burn["t_s"] - (breach or 0.0)))
    if shown := sorted(nearest[:_MOST_OFFENDING_BURNS], key=lambda burn: burn["t_s"]):
        print_table(_BURN_HEADINGS, map(_burn_cells, shown))
    if len(shown) < len(nearest):
        print(f" and {len(nearest) - len(shown)} more burns")
    stride = max(1, len(path) // _PATH_ROWS)
    rows = [
        (
            *_fixed((point["t_s"], *point["r_m"], point["range_m"]), 1),
            "refused here" if point["t_s"] == breach else "",
        )
        for index, point in enumerate(path)
        if index % stride == 0 or index == len(path) - 1 or point["t_s"] == breach
    ]
    print_table(("t s", "x m", "y m", "z m", "range m", ""), rows, words=0)
    print()
