"""Opens two folders, and puts together all that differs between them."""

from pathlib import Path
from typing import Any, NamedTuple

from hil.errors import InputError
from hil.results.arrays import Table
from hil.results.folder import read_summary
from hil.results.formats import STAMP
from hil.results.stored import naming_damage, read_run, sort_of
from hil.results.verdict import campaign_verdict, run_verdict
from hil.studies.compare.campaigns import compare_campaigns
from hil.studies.compare.runs import compare_runs
from hil.studies.compare.settings import differences, scenario_keys, setup_keys
from hil.studies.stored_campaign import campaign_summary


class Side(NamedTuple):
    """One of the two results. `scenario` and `setup` are by dotted key. Only a run has `tables`."""

    folder: Path
    sort: str
    summary: dict[str, Any]
    scenario: dict[str, Any]
    setup: dict[str, Any]
    requirements: dict[str, dict[str, Any]]
    tables: dict[str, Table]


def open_side(folder: Path) -> Side:
    """Read a run's or a campaign's folder. Raises InputError for any other."""
    tables: dict[str, Table] = {}
    with naming_damage(folder):
        summary = read_summary(folder)
        sort = sort_of(folder, summary)
        if sort == "run":
            summary, tables = read_run(folder, summary)
        elif sort == "campaign":
            summary = campaign_summary(folder, summary)
        else:
            raise InputError(f"{folder} holds a {sort}; only runs and campaigns can be compared")
        requirements = {
            f"{row['name']}.{row['bound']}": row for row in summary.get("requirements", [])
        }
        scenario = scenario_keys(folder, summary)
        return Side(folder, sort, summary, scenario, setup_keys(summary), requirements, tables)


def compare(first: Side, second: Side) -> dict[str, Any]:
    """The comparison as `hil compare --json` gives it. Differences are second less first."""
    if first.sort != second.sort:
        raise InputError(
            f"{first.folder} holds a {first.sort} and {second.folder} a {second.sort}; "
            "compare two runs, or two campaigns"
        )
    summaries = [first.summary, second.summary]
    if first.sort == "run":
        results = compare_runs(summaries, [first.tables, second.tables])
    else:
        results = compare_campaigns([first.folder, second.folder], summaries)
    scenario = differences(first.scenario, second.scenario)
    setup = differences(first.setup, second.setup)
    same_results = results.pop("same_results") and _verdicts_agree(*summaries)
    return {
        **STAMP,
        "compared": f"{first.sort}s",
        "same": same_results and not scenario and not setup,
        "same_results": same_results,
        "first": _heading(first),
        "second": _heading(second),
        "scenario": scenario,
        "setup": setup,
        "requirements": [
            {"first": first.requirements.get(key), "second": second.requirements.get(key)}
            for key in first.requirements | second.requirements
        ],
        **results,
    }


def _verdicts_agree(first: dict[str, Any], second: dict[str, Any]) -> bool:
    """A result that was stored without a verdict contradicts none."""
    is_unknown = first["passed"] is None or second["passed"] is None
    return is_unknown or first["failed_checks"] == second["failed_checks"]


def _heading(side: Side) -> dict[str, Any]:
    verdict = run_verdict if side.sort == "run" else campaign_verdict
    keys = ("scenario", "seed", "passed", "failed_checks", "digest")
    return {
        "folder": str(side.folder),
        "verdict": verdict(side.summary).replace("_", " "),
        **{key: side.summary[key] for key in keys},
    }
