"""`hil montecarlo`."""

import os
import sys
from argparse import Namespace
from contextlib import closing
from typing import Any

from hil.analysis.folder import append_rows, create_folder, write_summary
from hil.analysis.montecarlo import MEASURES, RUN_COLUMNS, Row, fly_all, run_seeds, summarise
from hil.cli.output import counted, figure, print_facts, print_json, print_table
from hil.cli.status import DONE, FAILED
from hil.scenario.loader import load_scenario

_FAILURES_SHOWN = 10


def execute(arguments: Namespace) -> int:
    scenario = load_scenario(arguments.scenario, arguments.set)
    folder = create_folder(arguments.out, scenario)
    seeds = run_seeds(arguments.seed, arguments.runs)
    rows: list[Row] = []
    append_rows(folder / "runs.csv", [RUN_COLUMNS])
    try:
        with closing(fly_all(scenario, seeds, arguments.jobs or os.cpu_count() or 1)) as flown:
            for row in counted(flown, len(seeds), "runs"):
                rows.append(row)
                append_rows(folder / "runs.csv", [[row[column] for column in RUN_COLUMNS]])
    except KeyboardInterrupt:
        print(f"hil: interrupted after {len(rows)} of {len(seeds)} runs", file=sys.stderr)
    summary = summarise(scenario, arguments.seed, rows) | {"out": str(folder)}
    write_summary(folder, summary)
    if arguments.json:
        print_json(summary)
    else:
        _print_summary(summary)
    spoilt = summary["failed"] or summary["keep_out_violations"] or len(rows) < len(seeds)
    return FAILED if spoilt else DONE


def _print_summary(summary: dict[str, Any]) -> None:
    print("{scenario}, seed {seed}: {runs} runs, {failed} failed".format(**summary))
    print_facts(
        [
            ("keep-out violations", str(summary["keep_out_violations"])),
            ("digest", summary["digest"][:16]),
            ("folder", summary["out"]),
        ]
    )
    statistics = ("mean", "sd", "min", "p95", "max")
    rows = [(name, *(figure(summary[name][each]) for each in statistics)) for name in MEASURES]
    print_table(("complete runs", *statistics), rows)
    failures = [[str(value) for value in failure.values()] for failure in summary["failures"]]
    if failures:
        print_table(("failed seed", "status", "reason"), failures[:_FAILURES_SHOWN], words=3)
        print("\nruns.csv lists them all; `hil run --seed SEED` flies one again.")
