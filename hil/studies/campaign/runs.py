"""One run of a campaign, as a row of its tables."""

from typing import Any

from fsw.plugins.registry import Plugins
from fsw.plugins.source import PluginError
from hil.bench.runner import INTERRUPTED, Run
from hil.link.options import LinkOptions
from hil.results.verdict import ending_checks
from hil.scenario.schema import Scenario

MAX_RUNS = 1_000_000
MEASURES = ("miss_m", "delta_v_m_s", "fuel_kg", "ignitions", "min_range_m", "min_altitude_m")
MISS_COLUMNS = ("miss_x_m", "miss_y_m", "miss_z_m")
COLUMNS = ("seed", "status", *MEASURES, *MISS_COLUMNS, "keep_out_violation", "digest", "reason")
VERDICT_COLUMNS = (
    "seed",
    "passed",
    "drift_range_m",
    "drift_altitude_m",
    "failed_checks",
    "warnings",
)
_MOST_LINES_IN_A_CELL = 10

Row = dict[str, Any]


def run_seeds(campaign_seed: int, runs: int) -> range:
    """A campaign's seeds, as `hil run --seed` takes them. No two campaigns share one."""
    return range(campaign_seed * MAX_RUNS, campaign_seed * MAX_RUNS + runs)


def in_one_cell(lines: list[str]) -> str:
    """A run's failed checks, or its warnings, as the text of one cell."""
    more = len(lines) - _MOST_LINES_IN_A_CELL
    return " | ".join(lines[:_MOST_LINES_IN_A_CELL] + [f"and {more} more"] * (more > 0))


def crashed(seed: int, reason: str) -> Row:
    return dict.fromkeys(COLUMNS + VERDICT_COLUMNS) | {
        "seed": seed,
        "status": "crashed",
        "reason": reason,
        "passed": False,
        "failed_checks": in_one_cell(ending_checks("crashed", reason, [])),
    }


def plugin_problem(plugins: Plugins) -> str:
    """Why a worker cannot load a campaign's plug-ins. Empty if it can."""
    try:
        plugins.identities()
    except PluginError as error:
        return str(error)
    return ""


def fly_one(scenario: Scenario, seed: int) -> Row:
    try:
        summary = Run(scenario, seed, LinkOptions()).fly()
    except Exception as error:
        return crashed(seed, f"{type(error).__name__}: {error}")
    if summary["reason"] == INTERRUPTED:
        raise KeyboardInterrupt
    summary |= zip(MISS_COLUMNS, summary["miss_vvlh_m"] or [None] * 3, strict=True)
    summary |= {key: in_one_cell(summary[key]) for key in ("failed_checks", "warnings")}
    return {column: summary[column] for column in COLUMNS + VERDICT_COLUMNS}
