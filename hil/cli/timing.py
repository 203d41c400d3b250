"""`hil timing`."""

import sys
from argparse import Namespace
from typing import Any

from fsw.plugins.loading import load_plugins
from hil.bench.runner import STOPPED
from hil.cli.flying import fly, print_timing, real_time_facts
from hil.cli.json_output import print_json
from hil.cli.status import DONE, FAILED, LINK_FAILED
from hil.results.verdict import checks_beside_ending
from hil.scenario.loader import load_scenario


def execute(arguments: Namespace) -> int:
    rate = [] if arguments.rate is None else [f"schedule.rate_hz={arguments.rate}"]
    scenario = load_scenario(
        arguments.scenario, arguments.set + rate, load_plugins(arguments.plugin)
    )
    speed = arguments.speed or 1.0
    summary = fly(scenario, arguments, speed, arguments.seconds * speed)
    timing = summary["timing"]
    if timing is None:
        print(f"hil: no timing came back: {summary['reason']}", file=sys.stderr)
        return LINK_FAILED
    failures = _broken_limits(timing, arguments)
    # It flies only for --seconds, so a mission that is still under way has not failed.
    if summary["status"] != "complete" and summary["reason"] != STOPPED:
        failures.append(f"the run ended early: {summary['reason']}")
    failures += checks_beside_ending(summary)
    if arguments.json:
        print_json(timing | {"passed": not failures, "failures": failures, "out": summary["out"]})
    else:
        print(f"{scenario.name}: {timing['frames']} frames; {real_time_facts(timing)}")
        print_timing(summary, in_detail=True)
        print(f"\n{'FAIL' if failures else 'PASS'}; the run is in {summary['out']}")
    for warning in summary["warnings"]:
        print(f"hil: warning: {warning}", file=sys.stderr)
    for failure in failures:
        print(f"hil: {failure}", file=sys.stderr)
    return FAILED if failures else DONE


def _broken_limits(timing: dict[str, Any], arguments: Namespace) -> list[str]:
    measured = {
        "max_lateness_us": timing["lateness_us"]["max"],
        "max_p99_lateness_us": timing["lateness_us"]["p99"],
        "max_frame_us": timing["frame_us"]["max"],
        "max_overruns": timing["overruns"],
        "max_skipped": timing["skipped"],
    }
    return [
        f"--{name.replace('_', '-')} is {limit:g}, and {value:g} was measured"
        for name, value in measured.items()
        if (limit := getattr(arguments, name)) is not None and value > limit
    ]
