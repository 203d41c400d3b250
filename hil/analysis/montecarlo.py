"""Campaigns: many seeds of one scenario, with results that do not depend on who ran which."""

import hashlib
import signal
from collections.abc import Generator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np

from hil.bench.runner import INTERRUPTED, SUMMARY_FORMAT, LinkOptions, Run
from hil.scenario.schema import Scenario

MAX_RUNS = 1_000_000
MEASURES = ("miss_m", "delta_v_m_s", "fuel_kg", "ignitions", "min_range_m", "min_altitude_m")
RUN_COLUMNS = ("seed", "status", *MEASURES, "keep_out_violation", "digest", "reason")

Row = dict[str, Any]


def run_seeds(campaign_seed: int, runs: int) -> range:
    """`hil run --seed` takes these. No two campaigns share one."""
    return range(campaign_seed * MAX_RUNS, campaign_seed * MAX_RUNS + runs)


def fly_one(scenario: Scenario, seed: int) -> Row:
    summary = Run(scenario, seed, LinkOptions()).fly()
    if summary["reason"] == INTERRUPTED:
        raise KeyboardInterrupt
    return {column: summary[column] for column in RUN_COLUMNS}


def _leave_interrupts_to_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)


def fly_all(scenario: Scenario, seeds: Sequence[int], jobs: int) -> Generator[Row]:
    """Rows in the order of the seeds."""
    fly = partial(fly_one, scenario)
    if jobs == 1:
        yield from map(fly, seeds)
        return
    pool = ProcessPoolExecutor(min(jobs, len(seeds)), initializer=_leave_interrupts_to_parent)
    try:
        yield from pool.map(fly, seeds)
    finally:
        pool.shutdown(cancel_futures=True)


def _statistics(values: list[float]) -> dict[str, float | None]:
    if not values:
        return dict.fromkeys(("mean", "sd", "min", "p95", "max"))
    return {
        "mean": float(np.mean(values)),
        "sd": float(np.std(values, ddof=1)) if len(values) > 1 else 0.0,
        "min": float(min(values)),
        "p95": float(np.percentile(values, 95)),
        "max": float(max(values)),
    }


def summarise(scenario: Scenario, seed: int, rows: Sequence[Row]) -> dict[str, Any]:
    complete = [row for row in rows if row["status"] == "complete"]
    failed = [row for row in rows if row["status"] != "complete"]
    return {
        "format": SUMMARY_FORMAT,
        "scenario": scenario.name,
        "seed": seed,
        "runs": len(rows),
        "failed": len(failed),
        "failures": [{key: row[key] for key in ("seed", "status", "reason")} for row in failed],
        "keep_out_violations": sum(row["keep_out_violation"] for row in rows),
        "digest": hashlib.sha256("".join(row["digest"] for row in rows).encode()).hexdigest(),
        **{
            measure: _statistics([row[measure] for row in complete if row[measure] is not None])
            for measure in MEASURES
        },
    }
