"""Flying a campaign from Python. Heavy imports wait until one needs them."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fsw.plugins.loading import PluginSource
from hil.api import ranges
from hil.api.arguments import (
    Folder,
    Overrides,
    ScenarioSource,
    checked_folder,
    checked_out,
    checked_scenario,
    checked_whole,
)
from hil.api.results import CampaignResult

if TYPE_CHECKING:
    from hil.scenario.schema import Scenario
    from hil.studies.campaign.folder import Campaign


def montecarlo(
    scenario: ScenarioSource,
    runs: int = 100,
    seed: int = 0,
    jobs: int | None = None,
    *,
    overrides: Overrides = (),
    plugins: Sequence[PluginSource] = (),
    out: Folder | None = None,
    resume: bool = False,
) -> CampaignResult:
    """Fly many seeds of a scenario, as `hil montecarlo` does, on `jobs` processes or every core.

    The other arguments are those of `run`. A folder is left only if out is given. After Ctrl-C it
    holds the runs so far, and the same call with resume=True goes on with them.

    Bad input raises ValueError. A campaign that does not pass is returned with ok False, and
    summary["failed_checks"] says why.
    """
    from tempfile import TemporaryDirectory

    from hil.api.forking import for_workers
    from hil.studies.campaign.folder import Campaign
    from hil.studies.campaign.processes import cores
    from hil.studies.campaign.runs import MAX_RUNS
    from hil.studies.stored_campaign import runs_table

    runs = checked_whole("runs", runs, 1, MAX_RUNS)
    seed = checked_whole("seed", seed, *ranges.CAMPAIGN_SEED)
    jobs = cores() if jobs is None else checked_whole("jobs", jobs, *ranges.JOBS)
    folder = checked_folder("out", out) if resume else checked_out(out)
    loaded = checked_scenario(scenario, overrides, plugins)
    with for_workers(loaded) as flown, TemporaryDirectory(prefix="hil-") as scratch:
        if folder is not None and resume and (folder / "summary.json").exists():
            campaign = _resumed(folder, loaded, seed, runs)
        else:
            campaign = Campaign.begin(folder or Path(scratch), loaded, seed, runs)
        try:
            summary = _fly(campaign, flown, jobs)
        except KeyboardInterrupt as interrupt:
            if folder is not None:
                interrupt.add_note(f"{folder} has the runs so far; resume=True goes on with them")
            raise
        table = runs_table(campaign.folder, summary)
    return CampaignResult(summary if folder else summary | {"out": None}, table)


def _resumed(folder: Path, scenario: Scenario, seed: int, runs: int) -> Campaign:
    """Open a campaign to go on with, if it is the one that this call would have begun."""
    from hil.results.folder import read_summary
    from hil.studies.campaign.folder import Campaign
    from hil.studies.compare.settings import differences, keys_of, scenario_keys

    summary = read_summary(folder)
    stored = scenario_keys(folder, summary) | {"seed": summary.get("seed")}
    for row in differences(stored, keys_of(scenario) | {"seed": seed}):
        raise ValueError(
            f"{folder} holds another campaign: its {row['key']} is {row['first']!r:.80}, "
            f"not {row['second']!r:.80}"
        )
    return Campaign.resume(folder, runs, scenario.plugins)


def _fly(campaign: Campaign, scenario: Scenario, jobs: int) -> dict[str, Any]:
    """Fly the remaining runs. However that ends, the folder is summed up and let go of."""
    from contextlib import closing

    from hil.studies.campaign.processes import fly_on_processes

    try:
        with closing(fly_on_processes(scenario, campaign.remaining, jobs)) as rows:
            campaign.add_all(rows)
    finally:
        summary = campaign.finish()
    return summary
