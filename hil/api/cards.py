"""What each sort of result says of itself. An older folder's summary lacks the newer keys."""

from collections.abc import Callable, Sequence
from typing import Any

from hil.api.display import Card
from hil.api.results import CampaignResult, FaultsResult, PlanResult, Result, RunResult, SweepResult
from hil.results.arrays import Table
from hil.results.figures import STATISTICS, campaign_facts, figure, run_facts
from hil.results.listing import Listing
from hil.results.requirements import REQUIREMENT_HEADINGS, Outcome, requirement_cells
from hil.results.verdict import campaign_verdict, run_verdict
from hil.studies.campaign.words import outcome_cells, proof_facts, statistics_rows
from hil.studies.faults.words import faults_verdict, outcome_table


def run_card(result: RunResult) -> Card:
    summary = result.summary
    draws = [(key, _cell(value)) for key, value in summary.get("drawn", {}).items()]
    listings = [Listing("Figures", (), run_facts(summary)), Listing("Draws", (), draws)]
    return _judged_card(result, requirement_cells, run_verdict(summary).replace("_", " "), listings)


def campaign_card(result: CampaignResult) -> Card:
    summary = result.summary
    statistics = statistics_rows(summary)
    listings = [
        Listing("Figures", (), [*proof_facts(summary), *campaign_facts(summary)]),
        Listing("Statistics", STATISTICS, statistics),
    ]
    return _judged_card(result, outcome_cells, campaign_verdict(summary), listings)


def faults_card(result: FaultsResult) -> Card:
    summary = result.summary
    return Card(
        f"{summary['scenario']}, seed {summary['seed']}: {faults_verdict(summary)}",
        summary["passed"],
        summary["failed_checks"],
        summary["warnings"],
        [Listing("Kinds", *outcome_table(summary))],
        _footer(result),
    )


def _judged_card(
    result: Result, cells: Callable[[Outcome], list[str]], verdict: str, listings: list[Listing]
) -> Card:
    summary = result.summary
    requirements = [cells(row) for row in summary.get("requirements", [])]
    return Card(
        f"{summary['scenario']}, seed {summary['seed']}: {verdict}",
        summary["passed"],
        summary["failed_checks"],
        summary["warnings"],
        [Listing("Requirements", REQUIREMENT_HEADINGS, requirements), *listings],
        _footer(result),
    )


def plan_card(result: PlanResult) -> Card:
    summary = result.summary
    totals = (
        f"{len(summary['burns'])} burns, {figure(summary['delta_v_m_s'], 'm/s')}, "
        f"{figure(summary['fuel_kg'], 'kg')} of fuel, {summary['end_s']:.1f} s"
    )
    verdict = "planned up to its first law" if summary.get("caveat") else "planned"
    steps = ("step", "kind", "end_s", "end_x_m", "end_y_m", "end_z_m", "delta_v_m_s")
    burns = ("t_s", "step", "delta_v_m_s", "missed_range_m", "missed_enters_keep_out")
    return Card(
        f"{summary['scenario']}: {f'{verdict}: {totals}' if result.ok else result.status}",
        result.ok,
        [summary["reason"]] if summary["reason"] else [],
        [summary["caveat"]] if summary.get("caveat") else [],
        [_listing("Steps", result.steps, steps), _listing("Burns", result.burns, burns)],
        _footer(result),
    )


def sweep_card(result: SweepResult) -> Card:
    statuses = result.cells["status"]
    return Card(
        f"{result.summary['scenario']}: {sum(statuses == 'ok')} of {len(statuses)} cells planned",
        result.ok,
        [] if result.ok else result.cells["reason"][:1].tolist(),
        [],
        [_listing("Cells", result.cells, list(result.cells))],
        _footer(result),
    )


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return "-" if value != value else f"{value:.6g}"
    return str(value)


def _listing(title: str, table: Table, columns: Sequence[str]) -> Listing:
    # Where a step ends is rounded, so that a planned zero does not show as 1e-10.
    cells = (
        (table[name].round(3) + 0.0 if name.startswith("end_") else table[name]).tolist()
        for name in columns
    )
    return Listing(title, columns, [list(map(_cell, row)) for row in zip(*cells, strict=True)])


def _footer(result: Result) -> str:
    return f"Tables: {', '.join(result.tables)}. Each is an attribute, and a name for to_pandas."
