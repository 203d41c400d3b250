"""A campaign's summary in words, the same on the terminal, in a report and in JUnit XML."""

from pathlib import Path
from typing import Any

from hil.results.figures import Fact, rerun_command, statistics_row
from hil.results.junit import Case, requirement_cases
from hil.results.requirements import Outcome, requirement_cells
from hil.results.unjudged import NOT_JUDGED
from hil.studies.campaign.requirements import doubt
from hil.studies.campaign.runs import MEASURES
from hil.studies.campaign.tally import NOT_PASSED

DRIVER_HEADINGS = ("figure", "driven by", "trend", "share of its variance")
NO_DRIVER = "no key stands out from noise"
RUNS_CASE = "every run passes"
_LONGEST_LINE = 600
_MOST_LINES_IN_A_CASE = 50


def cut(line: str) -> str:
    """A line of bounded length, since a plug-in's error may be of any."""
    return line if len(line) <= _LONGEST_LINE else f"{line[:_LONGEST_LINE].rsplit(' ', 1)[0]} ..."


def proof_facts(summary: dict[str, Any]) -> list[Fact]:
    """What the runs prove. It is about each run's own checks, so it says if more was missed."""
    is_missed = any(row["met"] is False for row in summary["requirements"])
    but = "; but a requirement is missed" if is_missed and not summary["not_passed"] else ""
    return [("what it proves", summary["proof"] + but)]


def statistics_rows(summary: dict[str, Any]) -> list[list[str]]:
    """The rows of the table with STATISTICS."""
    spreads = {name: summary[name] for name in MEASURES}
    for group in ("navigation", "contact"):
        spreads |= {f"{group}.{name}": each for name, each in summary.get(group, {}).items()}
    return [statistics_row(name, spread) for name, spread in spreads.items()]


def outcome_cells(row: Outcome) -> list[str]:
    """A row of the table of requirements."""
    requirement, verdict, *numbers = requirement_cells(row)
    return [requirement, f"{verdict}, not at 95% confidence" if doubt(row) else verdict, *numbers]


def worst_outcome(summary: dict[str, Any]) -> Outcome | None:
    """The requirement that is missed by most, or met by least, as a share of its limit."""

    def room(row: Outcome) -> tuple[bool, float]:
        return row["met"] is not False, (row["margin"] or 0.0) / (abs(row["limit"]) or 1.0)

    with_runs = [row for row in summary["requirements"] if row["seed"] is not None]
    return min(with_runs, key=room, default=None)


def figure_title(name: str) -> str:
    return "not passing" if name == NOT_PASSED else name


def driver_rows(summary: dict[str, Any], most_keys: int) -> list[list[str]]:
    """The rows of the table with DRIVER_HEADINGS, with the strongest keys of each figure."""
    rows = []
    for name, drivers in summary["drivers"].items():
        for each in drivers[:most_keys]:
            share = f"{each['share']:.0%}" if each["share"] >= 0.01 else "under 1%"
            rows.append([figure_title(name), each["key"], each["trend"], share])
        if not drivers:
            rows.append([figure_title(name), NO_DRIVER, "", ""])
    return rows


def run_failures(summary: dict[str, Any], most: int) -> list[str]:
    """A line for each of the first runs that did not pass, and a count of the others."""
    lines = list(map(cut, summary["failed_checks"][: min(len(summary["not_passed_seeds"]), most)]))
    more = summary["not_passed"] - len(lines)
    return lines + [f"{more} more runs did not pass"] * (more > 0)


def _campaign_failures(summary: dict[str, Any]) -> list[str]:
    """They follow the lines that name a run, and the one that counts the runs not named."""
    named = len(summary["not_passed_seeds"])
    return list(summary["failed_checks"][named + (summary["not_passed"] > named) :])


def failure_lines(summary: dict[str, Any], most_runs: int) -> list[str]:
    """What the campaign as a whole failed, and then the first runs that did not pass."""
    return _campaign_failures(summary) + run_failures(summary, most_runs)


def junit_cases(summary: dict[str, Any]) -> list[Case]:
    """A case for the runs' verdicts, and one for each requirement."""
    folder, is_unfinished = Path(summary["out"]), summary["runs"] < summary["planned_runs"]
    flown = "only {runs} of the {planned_runs} runs were flown".format(**summary)
    failures = [flown] * is_unfinished
    if seeds := summary["not_passed_seeds"]:
        failures.append("{not_passed} of {runs} runs did not pass".format(**summary))
        failures += run_failures(summary, _MOST_LINES_IN_A_CASE)
        failures.append(f"To fly the first again: {rerun_command(folder, seeds[0], summary)}")
    unjudged = f"{summary['unjudged']} runs were stored without a verdict, so {NOT_JUDGED}"
    output = "\n".join(map(cut, [summary["proof"], *summary["warnings"]]))
    cases = [Case(RUNS_CASE, failures, unjudged if summary["unjudged"] else "", output)]
    for row in summary["requirements"]:
        # What some of the runs meet, the others may yet miss.
        judged = row | {"met": None} if is_unfinished and row["met"] else row
        why = flown if is_unfinished else "some runs did not complete, or their figure is lost"
        (case,) = requirement_cases([judged], why)
        lost = [each for each in _campaign_failures(summary) if each.startswith(f"{row['name']} ")]
        again = "" if row["seed"] is None else rerun_command(folder, row["seed"], summary)
        lines = filter(None, [case.output, doubt(judged), again])
        cases.append(case._replace(failures=[*case.failures, *lost], output="\n".join(lines)))
    return cases
