"""Whole runs and campaigns. Their faults are ones that the flight computer cannot see."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from harness import CHECKOUT, hil_json, scenario_file, states
from reference import RADIUS, in_vvlh, integrate

import hil
from fsw.plugins.registry import Plugins
from hil.bench.setup import build_rig
from hil.errors import InputError, InputWarning
from hil.report.opening import page_of
from hil.results.limits import broken_limits
from hil.scenario.loader import load_scenario
from hil.studies.campaign.folder import Campaign
from hil.studies.campaign.runs import fly_one
from hil.studies.campaign.verdicts import judged_rows

RELEASED = CHECKOUT / "tests/released/0.1.0"
HOP = {"kind": "hop", "to_m": [-400, 0, 0], "duration_s": 600}
COAST = {"kind": "coast", "duration_s": 100}


def biased(size_m, steps=(HOP,), **tables):
    fault = [{"kind": "sensor_bias", "at_s": 0, "size_m": size_m}]
    return scenario_file(list(steps), r_m=(-600, 0, 0), fault=fault, **tables)


def resumed(folder, runs=None):
    campaign = Campaign.resume(Path(folder), runs, Plugins())
    for seed in campaign.remaining:
        campaign.add(fly_one(campaign.scenario, seed))
    return campaign.finish()


def report_of(folder):
    """The page without its megabytes of script."""
    return "".join(page_of(Path(folder))._parts)


def test_a_complete_run_that_missed_does_not_pass():
    summary = hil_json("run", biased(30), "--out", "run", status=1)
    assert (summary["status"], summary["reason"], summary["passed"]) == ("complete", "", False)
    result = hil.run(biased(30))
    r, _ = in_vvlh(states(result, "chaser")[-1], states(result, "target")[-1])
    assert summary["miss_m"] == pytest.approx(np.linalg.norm(r - HOP["to_m"]), abs=0.5)
    line = f"step 0 (hop) ended {summary['miss_m']:.3f} m from its aim point; tolerance_m is 20"
    assert (result.ok, summary["failed_checks"][0]) == (False, line)
    page = report_of("run")
    assert 'class="bad"><h1>scenario: complete, but did not pass<' in page
    assert line in page
    assert hil.run(biased(30, [HOP | {"tolerance_m": 40, "tolerance_m_s": 0.1}])).ok


def test_a_run_that_is_under_way_or_refused_has_not_passed():
    with hil.Bench(scenario_file([HOP])) as bench:
        bench.advance(10)
        assert bench.summary["failed_checks"] == ["did not complete (unfinished)"]
        assert (bench.summary["passed"], bench.summary["drift_range_m"]) == (False, None)
    refused = hil.run(scenario_file([HOP | {"to_m": [-100, 0, 0]}])).summary
    assert refused["failed_checks"] == [f"did not complete (refused): {refused['reason']}"]


def test_a_motor_is_judged_only_on_request_and_by_the_pass_that_is_flown():
    aim = {"aim_m": [0, 0, 1000]}
    motor = {"kind": "fixed_impulse", "delta_v_m_s": 60, "window_s": 600, "burn_s": 1, **aim}

    def fly(*steps):
        tables = {"errors": {"misalignment_deg": 1}, "chaser": {"thrust_n": 500}}
        return hil.run(scenario_file(list(steps), r_m=(-10_000, 0, 1000), **tables)).summary

    unasked, asked = fly(motor), fly(motor | {"tolerance_m": 5})
    assert (unasked["passed"], unasked["miss_m"] > 50) == (True, True)
    assert not asked["passed"]
    assert f"{asked['miss_m']:.2f} m from its aim point" in asked["failed_checks"][0]
    assert fly(motor | {"tolerance_m": 5}, {"kind": "flyby", **aim})["passed"]
    (line,) = fly(motor | {"tolerance_m": 5}, {"kind": "flyby", "aim_m": [0, 100, 1000]})[
        "failed_checks"
    ]
    assert line.startswith("step 0 (fixed_impulse) passed ")
    assert float(line.split()[4]) == pytest.approx(100, abs=2)


@pytest.mark.parametrize(
    ("safety", "line"),
    [
        ({"keep_out_m": 2500}, "started inside the keep-out: the range fell to "),
        ({"min_altitude_km": 401}, "started under the altitude floor: the altitude fell to "),
    ],
)
def test_a_start_beyond_a_limit_is_named_as_that(safety, line):
    checks = hil.run(scenario_file([COAST], safety=safety)).summary["failed_checks"]
    assert [check.startswith(line) for check in checks] == [False, True]


@pytest.mark.parametrize(
    ("name", "value", "line"),
    [
        ("keep_out_m", 2500, "was inside the keep-out when a command set it at t = 10.0 s"),
        ("min_altitude_m", 401e3, "was under the altitude floor when a command set it at t = 10"),
        ("keep_out_m", 1500, None),
        ("keep_out_m", 2e9, None),  # which is refused
    ],
)
def test_a_limit_that_is_set_binds_from_then_on(name, value, line):
    command = [{"at_s": 10, "do": "set", "name": name, "value": value}]
    checks = hil.run(scenario_file([COAST], command=command)).summary["failed_checks"]
    assert checks[-1].startswith(line) if line else checks == []


def test_crossing_the_floor_is_timed():
    rig = build_rig(load_scenario(scenario_file([COAST], v_m_s=(0, 0, 100))), 0)
    start = [*rig.world.now.r, *rig.world.now.v]
    rig.follow_setting("min_altitude_m", 395e3)
    rig.advance(100 * 10**9)
    (line,) = broken_limits(rig.score, RADIUS)
    lowest = (np.linalg.norm(integrate(start, 100)[:3]) - RADIUS) / 1e3
    assert line.endswith(f"the altitude fell to {lowest:.3f} km, and the floor is 395 km")
    assert rig.score.floor_breach.time == pytest.approx(5000 / 100, abs=2)


@pytest.mark.parametrize(
    ("start", "warning"),
    [
        ({"r_m": (-2000, 0, 0)}, None),
        ({"r_m": (-9000, 0, 50), "v_m_s": (0.085, 0, 0)}, None),
        ({"r_m": (-5000, 0, 50), "v_m_s": (0.085, 0, 0)}, "drifts into the keep-out"),
        ({"r_m": (-5000, 0, 0), "v_m_s": (-80, 0, 0)}, "drifts under the altitude floor"),
    ],
)
def test_a_dangerous_drift_passes_with_a_warning(start, warning):
    result = hil.run(scenario_file([COAST], **start))
    summary, times = result.summary, np.arange(0, 86401)
    chaser, target = (
        integrate(states(result, craft)[-1], 86400, dense=True)(times)[:3]
        for craft in ("chaser", "target")
    )
    ranges, radii = np.linalg.norm(chaser - target, axis=0), np.linalg.norm(chaser, axis=0)
    assert summary["drift_range_m"] == pytest.approx(ranges.min(), abs=0.01)
    assert summary["drift_altitude_m"] == pytest.approx(radii.min() - RADIUS, abs=0.05)
    assert result.ok
    found = [warning in text and "`park`" in text for text in summary["warnings"]]
    assert found == [True] * bool(warning)


def test_an_end_inside_a_corridor_is_warned_of():
    step = {"kind": "corridor_approach", "holds_m": [180], "speed_m_s": 0.5}
    summary = hil.run(scenario_file([step], r_m=(-220, 0, 0)), out="run").summary
    assert (summary["passed"], len(summary["warnings"])) == (True, 1)
    assert "the chaser ends inside the keep-out" in report_of("run")


def test_a_campaign_names_the_seeds_that_did_not_pass():
    # Each seed's bias has a direction of its own, and so leaves a speed of its own.
    path = biased(30, [HOP | {"tolerance_m": 40, "tolerance_m_s": 0.03}])
    alone = [hil.run(path, seed=seed).summary for seed in range(6)]
    failing = {run["seed"]: run["failed_checks"][0] for run in alone if not run["passed"]}
    assert 0 < len(failing) < 6
    summary = hil_json("montecarlo", path, "--runs", 6, "--jobs", 1, "--out", "out", status=1)
    assert (summary["passed"], summary["failed"], summary["not_passed"]) == (False, 0, len(failing))
    assert summary["failed_checks"] == [f"seed {seed}: {line}" for seed, line in failing.items()]
    assert summary["miss_m"]["mean"] == pytest.approx(np.mean([run["miss_m"] for run in alone]))
    assert summary["failed_checks"][0] in report_of("out")
    # As a kill between a run's two rows would leave it.
    runs = Path("out/runs.csv")
    runs.write_text("".join(runs.read_text().splitlines(keepends=True)[:-1]))
    assert resumed("out") == summary
    verdicts = Path("out/verdicts.csv")
    stored = list(csv.DictReader(verdicts.read_text().splitlines()))
    assert [float(row["drift_range_m"]) for row in stored] == [r["drift_range_m"] for r in alone]
    verdicts.write_text(verdicts.read_text().replace(",False,", ",TRUE,"))
    with pytest.raises(InputError, match=r"verdicts.csv, row \d: .* contradict"):
        list(judged_rows(Path("out"), summary))
    verdicts.unlink()
    assert resumed("out")["not_passed"] == 6


@pytest.mark.parametrize(
    ("changes", "headline"),
    [
        ({}, 'class="unknown"><h1>short-hop: complete, but not judged in full<'),
        ({"miss_m": 50.0}, "arrived 50.000 m from its aim point"),
        ({"min_altitude_m": 1e5}, "went under the altitude floor"),
        ({"keep_out_violation": True}, 'class="bad"><h1>short-hop: complete, but did not pass<'),
    ],
)
def test_a_run_without_a_verdict_is_judged_only_as_far_as_it_can_be(changes, headline):
    path = Path(shutil.copytree(RELEASED / "run", "run"), "summary.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))
    assert headline in report_of("run")


def test_a_campaign_with_runs_that_have_no_verdict_does_not_claim_to_pass():
    shutil.copytree(RELEASED / "campaign", "out")
    with pytest.warns(InputWarning, match="release 0.1.0"):
        summary = resumed("out", 5)
    assert (summary["passed"], summary["unjudged"], summary["not_passed"]) == (None, 4, 0)
    runs = Path("out/runs.csv")
    runs.write_text(runs.read_text().replace(",False,", ",TRUE,", 1))  # as a spreadsheet saves it
    rows = list(judged_rows(Path("out"), summary))
    assert [row["passed"] for row in rows] == [False, None, None, None, True]
