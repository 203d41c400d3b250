"""`hil run`."""

import sys
from argparse import Namespace
from typing import Any

from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from fsw.link.messages import SEVERITY_NAMES, WARNING
from hil.analysis.folder import RunFolder
from hil.bench.runner import Batch, LinkOptions, Run
from hil.cli.output import console, figure, print_facts, print_json, print_table
from hil.cli.status import DONE, FAILED, LINK_FAILED
from hil.scenario.loader import load_scenario


def execute(arguments: Namespace) -> int:
    scenario = load_scenario(arguments.scenario, arguments.set)
    folder = RunFolder(arguments.out, scenario)
    options = LinkOptions(arguments.link, arguments.baud, arguments.timeout)
    screen = console(stderr=True)
    columns = (BarColumn(), TextColumn("{task.description}"), TimeElapsedColumn())
    with Progress(*columns, console=screen, transient=True, disable=not screen.is_terminal) as bar:
        task = bar.add_task("connecting", total=len(scenario.step))

        def show(batch: Batch) -> None:
            bar.update(task, completed=batch.step, description=f"t = {batch.time_s:.0f} s")
            for event in batch.events:
                if event.severity == WARNING:
                    text = event.text.decode(errors="replace")
                    screen.print(
                        f"{SEVERITY_NAMES[WARNING]} at {event.time_ns / 1e9:.1f} s: {text}"
                    )

        summary = Run(scenario, arguments.seed, [folder, show]).fly(options)
    folder.finish(summary)
    if arguments.json:
        print_json(summary)
    else:
        _print_summary(summary, arguments.link)
    if summary["status"] == "complete":
        return DONE
    if arguments.json or summary["status"] == "link_lost":
        print(f"hil: {summary['status']}: {summary['reason']}", file=sys.stderr)
    return LINK_FAILED if summary["status"] == "link_lost" else FAILED


def _print_summary(summary: dict[str, Any], link: str) -> None:
    print(f"{summary['scenario']}, seed {summary['seed']}: {summary['status']}")
    build = "compiled" if summary["compiled"] else "interpreted"
    violation = ", INSIDE THE KEEP-OUT" if summary["keep_out_violation"] else ""
    traffic = "{rejected} rejected, {retries} retries".format(**summary["link"])
    facts = [
        ("reason", summary["reason"]),
        ("miss", figure(summary["miss_m"], "m")),
        ("delta-v", figure(summary["delta_v_m_s"], "m/s")),
        ("fuel", figure(summary["fuel_kg"], "kg")),
        ("ignitions", str(summary["ignitions"])),
        ("least range", figure(summary["min_range_m"], "m") + violation),
        ("flown", "{end_s:.1f} s in {frames} frames, taking {wall_s:.2f} s".format(**summary)),
        ("link", f"{link} to the {build} build; {traffic}" if summary["frames"] else ""),
        ("digest", summary["digest"][:16]),
        ("folder", summary["out"]),
    ]
    print_facts(fact for fact in facts if fact[1])
    rows = [
        (
            name,
            str(task["runs"]),
            f"{task['mean_us']:.1f}",
            f"{task['max_us']:.1f}",
            str(task["overruns"]),
        )
        for name, task in summary["timing"].items()
    ]
    if rows:
        print_table(("timing", "runs", "mean us", "max us", "overruns"), rows)
