"""A fault campaign in words, the same on the terminal, in a report and in JUnit XML."""

from typing import Any

from hil.results.figures import Fact, figure
from hil.results.junit import Case
from hil.studies.campaign.runs import Row
from hil.studies.faults.docking import LATE_S
from hil.studies.faults.rows import TABLE
from hil.studies.faults.tally import LATE_COUNTS, OUTCOMES, SAFE_ENDINGS, unflown_lines

FLOWN_CASE = "every run is flown"
COLUMNS_KEY = (
    "acted: the fault changed something, or the command was accepted. "
    "standby: the standby burn fired."
)
LATE = f"in the last {LATE_S:g} s before contact"
DOCKING_KEY = (
    "touched: the ports met inside the envelope, but the computer was no longer docking. "
    f"late: the fault came {LATE}; such runs are counted apart, and fail nothing."
)
_USUAL_OUTCOMES = ("complete", "aborted", "refused")
_MOST_IN_A_CASE = 50


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def faults_verdict(summary: dict[str, Any]) -> str:
    """The headline. It says "passed" only of a pass."""
    covered = summary["covered_violations"]
    parts = [_count(summary["runs"], "run"), f"{_count(covered, 'violation')} of a covered kind"]
    if others := summary["violations"] - covered:
        parts.append(f"{others} of other kinds")
    if summary["late_violations"]:
        parts.append(f"{summary['late_violations']} after faults {LATE}")
    if summary["crashed"]:
        parts.append(f"{summary['crashed']} crashed")
    if summary["runs"] < summary["planned_runs"]:
        parts.append("unfinished")
    return f"{', '.join(parts)}; {'passed' if summary['passed'] else 'did not pass'}"


def faults_facts(summary: dict[str, Any]) -> list[Fact]:
    times = "{earliest_s:g} s to {nominal_end_s:.1f} s".format(**summary)
    facts = [("faults begin from", times)]
    if summary["docking_s"] is not None:
        facts.append(("half of them from", f"{summary['docking_s']:.1f} s, when docking begins"))
    if summary["stuck_s"] is not None:
        worst = f"{figure(summary['stuck_s'], 's')} and {figure(summary['stuck_m_s'], 'm/s')}"
        facts.append(("a thruster was stuck on for", f"at most {worst}"))
    return [*facts, ("digest", summary["digest"][:16])]


def outcome_table(summary: dict[str, Any]) -> tuple[list[str], list[list[str]]]:
    """The headings and the rows of kind against outcome. The first two columns are text."""
    kinds = summary["kinds"]
    outcomes = [
        outcome
        for outcome in OUTCOMES
        if outcome in _USUAL_OUTCOMES or any(each[outcome] for each in kinds.values())
    ]
    counts = ["runs", "acted", *outcomes, "standby", "violations"]
    rows = [
        [kind, "yes" if each["covered"] else "no", *(str(each[name]) for name in counts)]
        for kind, each in kinds.items()
    ]
    return ["kind", "covered", *(name.replace("_", " ") for name in counts)], rows


def docking_table(summary: dict[str, Any]) -> tuple[list[str], list[list[str]]]:
    """How the runs of a mission that docks ended: first those whose fault was not late."""
    endings, rows = [*SAFE_ENDINGS, "violations"], []
    for kind, each in summary["kinds"].items():
        counts = [*(each[name] for name in endings), *(each["late"][name] for name in LATE_COUNTS)]
        rows.append([kind, *map(str, counts)])
    return ["kind", *endings, "late", *LATE_COUNTS[1:]], rows


def coverage_lines(summary: dict[str, Any]) -> list[str]:
    """What the design does not claim to survive, and why."""
    return [
        f"{kind} is not covered: {each['why_not_covered']}."
        for kind, each in summary["kinds"].items()
        if not each["covered"]
    ] + [summary["not_drawn"]]


def run_line(run: Row) -> str:
    """What went wrong in one of the summary's `violating_runs` or `crashed_runs`."""
    what = run["violations"] or run["reason"]
    return f"seed {run['seed']}, {run['kind']} at {run['at_s']:.1f} s, {run['status']}: {what}"


def listed_runs(summary: dict[str, Any]) -> list[tuple[str, list[Row]]]:
    """The runs that need a look, in groups under titles, the gravest first."""
    violating, covered = summary["violating_runs"], summary["covered_violations"]
    groups = [
        ("Violations of covered kinds", covered, [run for run in violating if run["covered"]]),
        ("Runs in which the bench crashed", summary["crashed"], summary["crashed_runs"]),
        (
            "Violations of kinds that are not covered",
            summary["violations"] - covered,
            [run for run in violating if not run["covered"]],
        ),
        (
            f"Violations after a fault {LATE}",
            summary["late_violations"],
            summary["late_violating_runs"],
        ),
    ]
    return [
        (
            title + f" (the first {len(runs)} of {count}; {TABLE} has all)" * (count > len(runs)),
            runs,
        )
        for title, count, runs in groups
        if runs
    ]


def junit_cases(summary: dict[str, Any]) -> list[Case]:
    unflown = unflown_lines(summary["runs"], summary["planned_runs"], summary["crashed"])
    cases = [Case(FLOWN_CASE, unflown + _with_commands(summary["crashed_runs"]))]
    for kind, each in summary["kinds"].items():
        name = f"{kind} causes no violation"
        tally = "a violation in {violations} of {runs} runs".format(**each)
        if late := each.get("late", {}).get("violations"):
            tally += f", and in {late} more whose fault came {LATE}"
        runs = _with_commands([run for run in summary["violating_runs"] if run["kind"] == kind])
        if not each["covered"]:
            why = f"not covered: {each['why_not_covered']}"
            cases.append(Case(name, skipped=why, output="\n".join([tally, *runs])))
        elif each["violations"]:
            cases.append(Case(name, [tally, *runs]))
        elif unflown or not each["runs"]:
            cases.append(Case(name, skipped="its runs were not all flown", output=tally))
        else:
            cases.append(Case(name, output=tally))
    return cases


def _with_commands(runs: list[Row]) -> list[str]:
    return [f"{run_line(run)}\n  {run['command']}" for run in runs[:_MOST_IN_A_CASE]]
