"""`hil run`."""

import sys
from argparse import Namespace
from typing import Any

from fsw.plugins.loading import load_plugins
from hil.cli.flying import drawn_facts, fly, print_requirements, print_timing, real_time_facts
from hil.cli.json_output import print_json
from hil.cli.junit_report import JunitReport
from hil.cli.output import print_facts, report_hint
from hil.cli.status import DONE, FAILED, LINK_FAILED
from hil.cli.warning import warn_once
from hil.results.figures import run_facts
from hil.results.verdict import checks_beside_ending, run_verdict
from hil.scenario.drawing import draw_for
from hil.scenario.loader import load_scenario
from hil.studies.advice import cure_for


def execute(arguments: Namespace) -> int:
    scenario = load_scenario(arguments.scenario, arguments.set, load_plugins(arguments.plugin))
    junit = JunitReport(arguments, scenario.name)
    speed = arguments.speed or (1.0 if arguments.realtime else None)
    summary = fly(scenario, arguments, junit, speed)
    junit.write(summary, summary["failed_checks"])
    if arguments.json:
        print_json(summary)
    else:
        flown, _, bad_draw = draw_for(scenario, arguments.seed)
        is_refused = summary["status"] == "refused" and not bad_draw
        _print_summary(summary, arguments.link, cure_for(flown) if is_refused else "")
        print_requirements(summary)
        # In lockstep nothing has a deadline, and an overrun says only that the machine was busy.
        if summary["timing"] and (speed or arguments.timing):
            print_timing(summary, in_detail=False)
    for warning in summary["warnings"]:
        warn_once(warning)
    if summary["passed"]:
        return DONE
    if arguments.json or summary["status"] == "link_lost":
        if summary["status"] != "complete":
            print(f"hil: {summary['status']}: {summary['reason']}", file=sys.stderr)
        for line in checks_beside_ending(summary):
            print(f"hil: did not pass: {line}", file=sys.stderr)
    return LINK_FAILED if summary["status"] == "link_lost" else FAILED


def _print_summary(summary: dict[str, Any], link: str, cure: str) -> None:
    print(f"{summary['scenario']}, seed {summary['seed']}: {run_verdict(summary)}")
    build, timing = "compiled" if summary["compiled"] else "interpreted", summary["timing"]
    traffic = "{rejected} rejected, {retries} retries, {late_commands} late".format(
        **summary["link"]
    )
    if "forged" in summary["link"]:
        traffic += f"; keyed, {summary['link']['forged']} forged or repeated"
    commands = "{sent} sent, {accepted} accepted, {refused} refused".format(**summary["commands"])
    facts = [
        ("reason", "" if summary["status"] == "complete" else summary["reason"]),
        ("cure", cure),
        *(("failed check", line) for line in checks_beside_ending(summary)),
        *drawn_facts(summary),
        *run_facts(summary),
        ("link", f"{link} to the {build} build; {traffic}" if summary["frames"] else ""),
        ("real time", real_time_facts(timing) if timing and summary["realtime"] else ""),
        ("commands", commands if summary["commands"]["sent"] else ""),
        (
            "faults acted",
            ", ".join(f"{name}: {count}" for name, count in summary["faults"].items()),
        ),
        ("digest", summary["digest"][:16] if summary["frames"] else ""),
        ("folder", summary["out"]),
        report_hint(summary["out"]),
    ]
    print_facts(fact for fact in facts if fact[1])
