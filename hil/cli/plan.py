"""`hil plan`."""

import sys
import textwrap
from argparse import Namespace
from typing import Any

from fsw.astro.vector import norm
from fsw.plugins.loading import load_plugins
from hil.cli import sweep
from hil.cli.json_output import print_json
from hil.cli.output import print_table
from hil.cli.status import DONE, FAILED
from hil.results.figures import figure
from hil.results.folder import create_folder, write_summary
from hil.results.formats import STAMP
from hil.scenario.loader import load_scenario
from hil.studies.plan import plan_scenario


def execute(arguments: Namespace) -> int:
    if arguments.sweep:
        return sweep.execute(arguments)
    scenario = load_scenario(arguments.scenario, arguments.set, load_plugins(arguments.plugin))
    plan = plan_scenario(scenario)
    if arguments.out is not None:
        write_summary(create_folder(arguments.out, scenario), STAMP | plan)
    if arguments.json:
        print_json(plan)
        if plan["caveat"] and plan["status"] == "ok":
            print(f"hil: warning: {plan['caveat']}", file=sys.stderr)
    elif plan["status"] == "ok":
        _print_plan(plan)
    if plan["status"] == "ok":
        return DONE
    print(f"hil: refused: {plan['reason']}", file=sys.stderr)
    return FAILED


def _fixed(values: Any, digits: int) -> list[str]:
    return [f"{value:z.{digits}f}" for value in values]


def _print_plan(plan: dict[str, Any]) -> None:
    totals = "{delta_v_m_s:.3f} m/s and {fuel_kg:.3f} kg, over {end_s:.1f} s from {epoch}".format(
        **plan
    )
    if not plan["unplanned"]:
        print(f"{plan['scenario']}: {totals}")
    elif plan["steps"]:
        print(f"{plan['scenario']}: planned only in part: {totals}")
    else:
        print(f"{plan['scenario']}: nothing can be planned")
    burns = [
        (
            str(burn["step"]),
            f"{burn['t_s']:.1f}",
            *_fixed((norm(burn["dv_m_s"]), *burn["dv_vvlh_m_s"]), 4),
            f"{burn['missed_range_m']:.1f}",
        )
        for burn in plan["burns"]
    ]
    if burns:
        print_table(
            ("step", "t s", "burn m/s", "own x", "own y", "own z", "least range if missed m"), burns
        )
    steps = [
        (
            f"{step['step']} {step['kind']}",
            f"{step['end_s']:.1f}",
            figure(step["delta_v_m_s"]),
            *_fixed(step["end_r_m"], 1),
            figure(norm(step["end_v_m_s"])),
        )
        for step in plan["steps"]
    ]
    steps += [(f"{step['step']} {step['kind']}", *["unknown"] * 6) for step in plan["unplanned"]]
    print_table(("step", "ends s", "m/s", "at x m", "y m", "z m", "moving m/s"), steps)
    for step in plan["steps"]:
        if step["notes"]:
            notes = ", ".join(f"{name} = {value:.7g}" for name, value in step["notes"].items())
            print(f"\nstep {step['step']}: {notes}")
    if plan["caveat"]:
        print(f"\n{textwrap.fill(plan['caveat'], 100)}")
