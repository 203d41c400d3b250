"""`hil faults`."""

import sys
from argparse import Namespace
from contextlib import closing
from typing import Any

from fsw.plugins.loading import load_plugins
from hil.bench.interrupt import deferred_interrupt
from hil.cli.json_output import print_json
from hil.cli.junit_report import breakdown_in
from hil.cli.output import counted, print_facts, print_table, report_hint
from hil.cli.status import DONE, FAILED
from hil.results.folder import check_folder
from hil.results.junit import check_junit, write_junit
from hil.studies.campaign.processes import cores
from hil.studies.faults import words
from hil.studies.faults.folder import FaultFolder
from hil.studies.faults.rows import run_command
from hil.studies.faults.study import FaultStudy

_PROPERTIES = ("seed", "runs", "planned_runs", "violations", "digest", "out", "release")


def execute(arguments: Namespace) -> int:
    check_folder(arguments.out)
    check_junit(arguments.junit, arguments.out)
    if arguments.junit is not None:  # or a campaign that gives no verdict would leave an old one
        arguments.junit.unlink(missing_ok=True)
    plugins = load_plugins(arguments.plugin)
    with breakdown_in(arguments.junit, "hil faults", words.FLOWN_CASE):
        study = FaultStudy(
            arguments.scenario, arguments.set, plugins, seed=arguments.seed, kinds=arguments.kind
        )
        command = run_command(arguments.scenario, arguments.set, arguments.plugin)
        folder = FaultFolder(arguments.out, study, arguments.runs, command)
        try:
            with closing(study.fly(arguments.runs, arguments.jobs or cores())) as runs:
                folder.add_all(counted(runs, arguments.runs, "runs"))
        except KeyboardInterrupt:
            print("hil: interrupted", file=sys.stderr)
    with deferred_interrupt():  # a second Ctrl-C must not cost the result
        summary = folder.store_summary()
        if arguments.junit is not None:
            properties = {key: summary[key] for key in _PROPERTIES}
            suite = f"{summary['scenario']}, faults"
            write_junit(arguments.junit, suite, words.junit_cases(summary), properties)
    if arguments.json:
        print_json(summary)
        for line in summary["failed_checks"]:
            print(f"hil: did not pass: {line}", file=sys.stderr)
    else:
        _print_summary(summary)
    for warning in summary["warnings"]:
        print(f"hil: warning: {warning}", file=sys.stderr)
    return DONE if summary["passed"] else FAILED


def _print_summary(summary: dict[str, Any]) -> None:
    """The lists may be long, so they come first, with the gravest nearest to the verdict."""
    for title, runs in reversed(words.listed_runs(summary)):
        print(f"{title}:")
        for run in runs:
            print(f"  {words.run_line(run)}\n    {run['command']}")
        print()
    folder = summary["out"]
    print(f"{summary['scenario']}, seed {summary['seed']}: {words.faults_verdict(summary)}")
    print_facts([*words.faults_facts(summary), ("folder", folder), report_hint(folder)])
    print_table(*words.outcome_table(summary), words=2)
    keys = [words.COLUMNS_KEY]
    if summary["docking_s"] is not None:
        print_table(*words.docking_table(summary))
        keys.append(words.DOCKING_KEY)
    print("", *keys, *words.coverage_lines(summary), sep="\n")
