"""The report of a plan."""

from pathlib import Path
from typing import Any

import numpy as np

from hil.report.motion import add_motion
from hil.report.page import Page
from hil.report.planned import Planned
from hil.report.player import add_paths
from hil.results.figures import Fact, figure
from hil.results.plugins import stand_ins
from hil.scenario.loader import load_stored_scenario
from hil.studies import plan_figures
from hil.studies.plan_figures import Row
from hil.studies.thruster_failures import AUTHORITY_HEADINGS, authority_rows, survey_in_words

_MOST_BURNS = 2000
# The drawn path may end this far from a stored step's end, and this share of its range.
_PATH_TOLERANCE = 1.0, 1e-3


def plan_page(folder: Path, summary: Row) -> Page:
    scenario = load_stored_scenario(folder, stand_ins(summary))
    plan = _with_later_keys(summary, scenario.safety.keep_out_m)
    planned = Planned(scenario, plan)
    good = False if plan["status"] != "ok" else None if plan["unplanned"] else True
    verdict = plan_figures.plan_verdict(plan)
    page = Page(plan["scenario"], verdict, good, plan["reason"] or scenario.description)
    page.notes("Warnings", _warnings(plan, planned), "warned")
    if plan["status"] != "ok" and "offending" not in summary:
        page.notes("No path", ["Release 0.1.0 stored only the start of a refused plan."], "")
    if plan["steps"]:
        page.facts(_facts(plan, planned))
    add_paths(page, planned)
    add_motion(page, planned)
    if rows := plan_figures.step_rows(plan):
        page.table("Steps", plan_figures.STEP_HEADINGS, rows)
    page.notes("The planners' notes", plan_figures.step_remarks(plan), "")
    if survey := plan.get("vehicle"):
        page.table(
            "Vehicle", AUTHORITY_HEADINGS, authority_rows(survey), key=[survey_in_words(survey)]
        )
    _add_exposure(page, plan)
    _add_burns(page, plan["burns"])
    if (offending := plan["offending"]) and (burns := offending["burns"]):
        title = "Burns of the refused step {step} ({kind})".format(**offending)
        more = f", the first {_MOST_BURNS}" if len(burns) > _MOST_BURNS else ""
        cells = map(plan_figures.burn_cells, burns[:_MOST_BURNS])
        page.table(title + more, plan_figures.BURN_HEADINGS, cells)
    return page


def _with_later_keys(plan: Row, keep_out: float) -> Row:
    """Fill in what a plan of release 0.1.0 lacks."""
    filled: Row = {"offending": None, "unplanned": [], "caveat": ""} | plan
    filled["steps"] = [{"passed_over": ""} | step for step in plan["steps"]]
    filled["burns"] = [
        {"under_pulse": False, "missed_enters_keep_out": burn["missed_range_m"] < keep_out} | burn
        for burn in plan["burns"]
    ]
    return filled


def _warnings(plan: Row, planned: Planned) -> list[str]:
    lines = [plan["caveat"]] if plan["caveat"] and plan["status"] == "ok" else []
    if plan.get("exposed"):
        lines.append(plan_figures.exposure_in_words(plan))
    if count := sum(burn["missed_enters_keep_out"] for burn in plan["burns"]):
        lines.append(
            f"The chaser would drift into the keep-out if a burn marked ! were lost: "
            f"{count} of the {len(plan['burns'])}."
        )
    for step in plan["steps"]:
        apart = np.linalg.norm(planned.at(np.array([step["end_s"]]))[0] - step["end_r_m"])
        if not apart <= _PATH_TOLERANCE[0] + _PATH_TOLERANCE[1] * np.linalg.norm(step["end_r_m"]):
            lines.append(
                f"The drawn path ends step {step['step']} {figure(float(apart), 'm')} from where "
                "the plan does, so trust only the tables. Has a file of this folder been changed?"
            )
            break
    return lines


def _facts(plan: Row, planned: Planned) -> list[Fact]:
    part = "" if plan["status"] == "ok" and not plan["unplanned"] else ", of the planned steps"
    return [
        (f"delta-v{part}", figure(plan["delta_v_m_s"], "m/s")),
        ("fuel", figure(plan["fuel_kg"], "kg")),
        ("burns", str(len(plan["burns"]))),
        ("duration", f"{plan['end_s']:.1f} s"),
        ("least range", f"{planned.range[planned.t <= plan['end_s']].min():.1f} m"),
        ("epoch", plan["epoch"]),
    ]


def _add_exposure(page: Page, plan: Row) -> None:
    if rows := plan_figures.exposure_rows(plan, _MOST_BURNS):
        count = len(plan["exposures"])
        title = "Exposure" if len(rows) == count else f"Exposure: {len(rows)} of the {count} spans"
        page.table(title, plan_figures.EXPOSURE_HEADINGS, rows)
    elif words := plan_figures.exposure_in_words(plan):
        page.notes("Exposure", [words], "")


def _add_burns(page: Page, burns: list[dict[str, Any]]) -> None:
    """Of too many burns, those whose loss is dangerous are the last to be left out."""
    if not burns:
        return
    gravest = sorted(burns, key=lambda burn: not burn["missed_enters_keep_out"])[:_MOST_BURNS]
    shown = sorted(gravest, key=lambda burn: burn["t_s"])
    page.table(
        "Burns" if len(shown) == len(burns) else f"{len(shown)} of the {len(burns)} burns",
        plan_figures.judged_burn_headings(burns),
        map(plan_figures.judged_burn_cells, shown),
        marked=[burn["missed_enters_keep_out"] for burn in shown],
        key=plan_figures.mark_meanings(shown),
    )
