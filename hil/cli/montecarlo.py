"""`hil montecarlo`."""

import shlex
import sys
from argparse import Namespace
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from fsw.link.port import LinkError
from fsw.plugins.loading import load_plugins
from hil.bench.interrupt import deferred_interrupt
from hil.cli.json_output import print_json
from hil.cli.junit_report import breakdown_in
from hil.cli.output import counted, print_facts, print_table, report_hint
from hil.cli.status import DONE, FAILED, LINK_FAILED
from hil.errors import InputError
from hil.results.figures import STATISTICS, campaign_facts, rerun_command
from hil.results.junit import check_junit, write_junit
from hil.results.plugins import plugin_options
from hil.results.requirements import REQUIREMENT_HEADINGS, statement
from hil.results.verdict import campaign_verdict
from hil.scenario.loader import load_scenario
from hil.studies.campaign import words
from hil.studies.campaign.cluster import Cluster
from hil.studies.campaign.folder import Campaign
from hil.studies.campaign.processes import cores, fly_on_processes
from hil.studies.campaign.words import statistics_rows

_FAILURES_SHOWN = 10


def execute(arguments: Namespace) -> int:
    if arguments.resume is None and None in (arguments.scenario, arguments.runs):
        raise InputError("montecarlo needs a SCENARIO and --runs, or else --resume DIR")
    if arguments.resume and (
        arguments.scenario or arguments.set or arguments.seed or arguments.out
    ):
        raise InputError("--resume takes the scenario and the seed from its folder; give neither")
    check_junit(arguments.junit, arguments.out or arguments.resume)
    plugins = load_plugins(arguments.plugin)
    scenario = (
        None if arguments.resume else load_scenario(arguments.scenario, arguments.set, plugins)
    )
    with breakdown_in(arguments.junit, "hil montecarlo", words.RUNS_CASE), ExitStack() as stack:
        cluster = None
        if arguments.scheduler is not None:
            cluster = stack.enter_context(closing(Cluster(arguments.scheduler, arguments.timeout)))
        if scenario is None:
            campaign = Campaign.resume(arguments.resume, arguments.runs, plugins)
        else:
            campaign = Campaign.begin(arguments.out, scenario, arguments.seed, arguments.runs)
        if arguments.junit is not None:  # or a killed campaign would leave an earlier verdict
            arguments.junit.unlink(missing_ok=True)
        status = _fly(campaign, cluster, arguments.jobs or cores())
    with deferred_interrupt():  # a second Ctrl-C must not cost the result
        summary = campaign.finish()
        if arguments.junit is not None:
            _write_junit(arguments.junit, summary)
    if arguments.json:
        print_json(summary)
    else:
        _print_summary(summary)
    if summary["runs"] < summary["planned_runs"]:
        options = f"--resume {shlex.quote(summary['out'])}{plugin_options(summary)}"
        print(f"hil: to go on: hil montecarlo {options}", file=sys.stderr)
    if summary["task_failures"]:
        where = "the reason column of runs.csv says why"
        print(
            f"hil: in {summary['task_failures']} runs a task was switched off; {where}",
            file=sys.stderr,
        )
    for warning in summary["warnings"]:
        print(f"hil: warning: {warning}", file=sys.stderr)
    if arguments.json:
        for line in words.failure_lines(summary, _FAILURES_SHOWN):
            print(f"hil: did not pass: {line}", file=sys.stderr)
    return status or (FAILED if summary["failed_checks"] else DONE)


def _fly(campaign: Campaign, cluster: Cluster | None, jobs: int) -> int:
    scenario, seeds = campaign.scenario, campaign.remaining
    rows = cluster.fly(scenario, seeds) if cluster else fly_on_processes(scenario, seeds, jobs)
    try:
        with closing(rows):
            campaign.add_all(counted(rows, len(seeds), "runs"))
    except KeyboardInterrupt:
        print("hil: interrupted", file=sys.stderr)
        return FAILED
    except LinkError as error:
        print(f"hil: {error}", file=sys.stderr)
        return LINK_FAILED
    return DONE


def _write_junit(path: Path, summary: dict[str, Any]) -> None:
    keys = ("seed", "runs", "planned_runs", "pass_share_lower_95", "digest", "out", "release")
    properties = {key: summary[key] for key in keys}
    write_junit(path, summary["scenario"], words.junit_cases(summary), properties)


def _print_summary(summary: dict[str, Any]) -> None:
    folder = summary["out"]
    print(f"{summary['scenario']}, seed {summary['seed']}: {campaign_verdict(summary)}")
    facts = [*words.proof_facts(summary), *campaign_facts(summary)]
    print_facts([*facts, ("folder", folder), report_hint(folder)])
    print_table(STATISTICS, statistics_rows(summary))
    if summary["drivers"]:
        print_table(words.DRIVER_HEADINGS, words.driver_rows(summary, 1), words=3)
    if summary["requirements"]:
        print_table(REQUIREMENT_HEADINGS, map(words.outcome_cells, summary["requirements"]), 2)
    if worst := words.worst_outcome(summary):
        again = rerun_command(folder, worst["seed"], summary)
        print(f"\nTo fly the worst run for {statement(worst)} again: {again}")
    if summary["failed_checks"]:
        print("\nDid not pass:", *words.failure_lines(summary, _FAILURES_SHOWN), sep="\n  ")
    if seeds := summary["not_passed_seeds"]:
        again = rerun_command(folder, seeds[0], summary)
        print(f"\nverdicts.csv has every verdict. To fly the first again: {again}")
