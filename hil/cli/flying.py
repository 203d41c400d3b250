"""What `hil run` and `hil timing` share: flying with a live view, and the timing tables."""

import math
from argparse import Namespace
from typing import Any

from rich.live import Live

from hil.bench.runner import Run
from hil.cli.output import console, print_table
from hil.link.forwarding import Forwarder
from hil.link.options import LinkOptions
from hil.results.batch import Batch, Sink
from hil.results.figures import figure
from hil.results.run_folder import RunFolder
from hil.results.timing import PERCENTILES
from hil.scenario.schema import Scenario

_INTERPRETED = (
    "The budgets are for the compiled build, which is over ten times as fast. To get it, install\n"
    "again with a C compiler and the Python headers; in a checkout, run `make clean build`."
)


def _status_line(summary: dict[str, Any]) -> str:
    link = "{rejected} rejected, {retries} retries, {late_commands} late".format(**summary["link"])
    return (
        f"t = {summary['end_s']:.0f} s | {summary['mode']} | step {summary['step']} | "
        f"range {figure(summary['range_m'], 'm')} | "
        f"fuel used {figure(summary['fuel_kg'], 'kg')} | link: {link}"
    )


def fly(
    scenario: Scenario, arguments: Namespace, speed: float | None, until_s: float = math.inf
) -> dict[str, Any]:
    folder, screen = RunFolder(arguments.out, scenario), console(stderr=True)
    view = Live("connecting", console=screen, transient=True, auto_refresh=False)

    def show(batch: Batch) -> None:
        for time, severity, text in batch.tables["events"]:
            if severity == "warning":
                screen.print(f"warning at {time:.1f} s: {text}")
        if screen.is_terminal:
            view.update(_status_line(batch.summary()), refresh=True)

    sinks: list[Sink] = [folder, show]
    if arguments.telemetry is not None:
        forwarder = Forwarder(arguments.telemetry)
        sinks.append(lambda batch: forwarder.send(batch.packets))
    options = LinkOptions(arguments.link, arguments.baud, arguments.timeout, speed)
    run = Run(scenario, arguments.seed, options, sinks)
    try:
        if screen.is_terminal:
            view.start(refresh=True)
        summary = run.fly(until_s)
    finally:
        view.stop()
    folder.finish(summary)
    for name in (name for name, count in summary["faults"].items() if not count):
        screen.print(f"warning: the fault {name} is set, but never acted")
    return summary


def print_timing(summary: dict[str, Any], in_detail: bool) -> None:
    timing = summary["timing"]

    def row(name: str, spread: dict[str, float], *more: str) -> list[str]:
        return [name, *(f"{spread[each]:.1f}" for each in PERCENTILES), *more]

    rows = [
        row(name, task, f"{100 * task['budget_use']:.0f}%", str(task["overruns"]))
        for name, task in timing["tasks"].items()
    ]
    rows.append(row("whole frame", timing["frame_us"], "", str(timing["overruns"])))
    if in_detail:
        rows.append(row("release lateness", timing["lateness_us"]))
        rows += [row("link round trip", timing["round_trip_us"])] if timing["round_trip_us"] else []
    print_table(("microseconds", "p50", "p99", "p99.9", "max", "max of budget", "overruns"), rows)
    if not summary["compiled"]:
        print(_INTERPRETED)
    solvers = [
        (name, *(f"{use[each]:.0f}" for each in ("solves", "p50", "max", "cap")))
        for name, use in timing["solvers"].items()
    ]
    if in_detail and solvers:
        print_table(("solver", "solves", "p50 iterations", "max", "cap"), solvers)


def real_time_facts(timing: dict[str, Any]) -> str:
    return (
        "{overruns} overruns, {skipped} skipped (policy: {policy}); {scheduler}, ".format(**timing)
        + ("pinned, " if timing["pinned"] else "not pinned, ")
        + ("memory locked, " if timing["memory_locked"] else "memory not locked, ")
        + ("cores kept awake" if timing["cores_awake"] else "cores may sleep")
    )
