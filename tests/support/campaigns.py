"""Campaigns flown in this process, and made-up rows for them."""

from pathlib import Path

from fsw.plugins.registry import Plugins
from hil.scenario.loader import load_scenario
from hil.studies.campaign.folder import Campaign
from hil.studies.campaign.runs import MEASURES, crashed, fly_one


def coasting(r_m=(-500, 0, 0), v_m_s=(0, 0, 0), duration_s=20, plugins=None, **tables):
    """A scenario that is quick to fly, high enough that its day of drift is quick too."""
    document = {
        "format": 1,
        "target": {"elements": {"a_km": 42164, "i_deg": 30}},
        "chaser": {"relative": {"r_m": list(r_m), "v_m_s": list(v_m_s)}},
        "schedule": {"rate_hz": 0.5},
        "step": [{"kind": "coast", "duration_s": duration_s}],
    }
    return load_scenario(document | tables, plugins=plugins)


def finished(campaign, row_of=fly_one):
    for seed in campaign.remaining:
        campaign.add(row_of(campaign.scenario, seed))
    return campaign.finish()


def flown(scenario, runs, out="out", row_of=fly_one, seed=0):
    return finished(Campaign.begin(Path(out), scenario, seed, runs), row_of)


def resumed(folder, runs=None):
    return finished(Campaign.resume(Path(folder), runs, Plugins()))


def made_up(scenario, seed, **cells):
    """The row of a run that passed, with its real draws, and 1 for each figure not given."""
    row = crashed(scenario, seed, "") | dict.fromkeys(MEASURES, 1.0)
    row |= {"status": "complete", "passed": True, "failed_checks": "", "digest": "0"} | cells
    return row | {"required": {name: row.get(name) for name in scenario.require}}
