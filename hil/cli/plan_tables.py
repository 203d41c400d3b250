"""A plan on the terminal."""

import textwrap
from typing import Any

from hil.cli.output import print_table
from hil.results.figures import figure
from hil.studies.plan_figures import (
    BURN_HEADINGS,
    EXPOSURE_HEADINGS,
    STEP_HEADINGS,
    burn_cells,
    exposure_in_words,
    exposure_rows,
    fixed,
    judged_burn_cells,
    judged_burn_headings,
    mark_meanings,
    plan_verdict,
    step_remarks,
    step_rows,
)
from hil.studies.thruster_failures import AUTHORITY_HEADINGS, authority_rows, survey_in_words

_PATH_ROWS = 10
_MOST_EXPOSURES = 20
_MOST_OFFENDING_BURNS = 12


def print_plan(plan: dict[str, Any]) -> None:
    if plan["status"] == "ok" or plan["steps"]:
        print(f"{plan['scenario']}: {_headline(plan)}")
        _print_burns(plan["burns"])
        print_table(STEP_HEADINGS, step_rows(plan))
        for remark in step_remarks(plan):
            _print_paragraph(remark)
        _print_exposure(plan)
    if "vehicle" in plan:
        _print_paragraph(survey_in_words(plan["vehicle"]))
        print_table(AUTHORITY_HEADINGS, authority_rows(plan["vehicle"]))
    if plan["offending"]:
        _print_offending(plan["offending"])
    if plan["caveat"] and plan["status"] == "ok":
        _print_paragraph(plan["caveat"])


def _print_paragraph(text: str) -> None:
    print(f"\n{textwrap.fill(text, 100, break_long_words=False, break_on_hyphens=False)}")


def _headline(plan: dict[str, Any]) -> str:
    totals = (
        f"{figure(plan['delta_v_m_s'], 'm/s')} and {figure(plan['fuel_kg'], 'kg')}, "
        f"over {plan['end_s']:.1f} s from {plan['epoch']}"
    )
    if plan["status"] != "ok":
        return f"refused; the steps before that take {totals}"
    if not plan["unplanned"]:
        return totals
    return plan_verdict(plan) + (f": {totals}" if plan["steps"] else "")


def _print_burns(burns: list[dict[str, Any]]) -> None:
    if burns:
        print_table(judged_burn_headings(burns), map(judged_burn_cells, burns))
    for meaning in mark_meanings(burns):
        print(f" {meaning}")


def _print_exposure(plan: dict[str, Any]) -> None:
    if words := exposure_in_words(plan):
        _print_paragraph(words)
    if rows := exposure_rows(plan, _MOST_EXPOSURES):
        print_table(EXPOSURE_HEADINGS, rows)
        if more := len(plan["exposures"]) - len(rows):
            print(f" and {more} more spans, which --json lists")


def _print_offending(offending: dict[str, Any]) -> None:
    """The refused step's burns nearest the breach, and some points of its path."""
    path, breach = offending["path"], offending["t_s"]
    print(f"\nstep {offending['step']} ({offending['kind']}) would have been flown like this:")
    nearest = sorted(offending["burns"], key=lambda burn: abs(burn["t_s"] - (breach or 0.0)))
    if shown := sorted(nearest[:_MOST_OFFENDING_BURNS], key=lambda burn: burn["t_s"]):
        print_table(BURN_HEADINGS, map(burn_cells, shown))
    if len(shown) < len(nearest):
        print(f" and {len(nearest) - len(shown)} more burns")
    stride = max(1, len(path) // _PATH_ROWS)
    rows = [
        (
            *fixed((point["t_s"], *point["r_m"], point["range_m"]), 1),
            "refused here" if point["t_s"] == breach else "",
        )
        for index, point in enumerate(path)
        if index % stride == 0 or index == len(path) - 1 or point["t_s"] == breach
    ]
    print_table(("t s", "x m", "y m", "z m", "range m", ""), rows, words=0)
    print()
