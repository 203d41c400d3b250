"""A user's task: it watches the whole mission, and changes nothing of it."""

from pathlib import Path

import numpy as np
import own_plugins
import pytest
from harness import events, hil_cli, hil_json, scenario_file, states

import fsw
import hil

SLOW = """import fsw, time
@fsw.task(period_s=0.1, budget_us=100)
def slow(now):
    time.sleep(0.002)
"""
FAILING = """import fsw
@fsw.task(period_s=1)
def fragile(now):
    now.record("calls", now.time_s + 1)
    if now.time_s >= 2:
        now.record("where", now.r_m)
"""


@fsw.task(period_s=2)
def chatty(now):
    for index in range(8):
        now.record(f"value_{index}", now.time_s)


@fsw.task(period_s=1)
def flood(now):
    for _ in range(500):
        now.record("drop", 0.0)


def test_it_keeps_its_period_through_long_frames_and_changes_no_command():
    slow_cruise = ["schedule.cruise_hz=0.004"]
    result = hil.run("hop", overrides=slow_cruise, plugins=[own_plugins.distance])
    assert result.summary["digest"] == hil.run("hop", overrides=slow_cruise).summary["digest"]
    times, ranges = result.records["t_s"], result.records["value"]
    assert times == pytest.approx(np.arange(0, result.summary["end_s"] - 1 + 1e-6, 10))
    assert result.summary["timing"]["tasks"]["distance"]["runs"] == len(times)
    truth = np.linalg.norm((states(result, "chaser") - states(result, "target"))[:, :3], axis=1)
    # The truth's rows are thinned, so most of this is the interpolation's error.
    assert ranges == pytest.approx(np.interp(times, result.trajectory["t_s"], truth), abs=2.0)


def test_a_burst_of_records_waits_and_none_is_lost():
    path = scenario_file([{"kind": "coast", "duration_s": 600}])
    result = hil.run(path, plugins=[chatty])
    assert result.summary["lost_records"] == 0
    expected = np.repeat(np.arange(0, result.summary["end_s"] - 1 + 1e-6, 2), 8)
    assert result.records["value"] == pytest.approx(expected)


def test_a_flood_of_records_is_counted_as_lost():
    path = scenario_file([{"kind": "coast", "duration_s": 30}])
    result = hil.run(path, plugins=[flood], out="run")
    made = 500 * result.summary["timing"]["tasks"]["flood"]["runs"]
    assert 0 < result.summary["lost_records"] == made - len(result.records["t_s"])
    assert "messages on record" in events()


def test_one_that_raises_is_switched_off_and_nothing_exits_0():
    Path("fragile.py").write_text(FAILING)
    flight = ["hop", "--plugin", "fragile.py"]
    summary = hil_json("run", *flight, "--out", "run", status=1)
    assert (summary["status"], summary["digest"]) == ("complete", hil.run("hop").summary["digest"])
    assert summary["errors"] == [summary["reason"]]
    assert 'error,"task fragile is switched off: fragile.py:6: TypeError' in events()
    assert (
        Path("run/records.csv").read_text()
        == "t_s,name,value\n0.0,calls,1.0\n1.0,calls,2.0\n2.0,calls,3.0\n"
    )
    assert not hil.run("hop", plugins=["fragile.py"]).ok
    page = Path(hil_json("report", "run")["report"]).read_text()
    assert ("a task was switched off" in page, '"name":"calls"' in page) == (True, True)
    assert hil_json("montecarlo", *flight, "--runs", 2, status=1)["task_failures"] == 2
    timed = hil_cli("timing", *flight, "--speed", 10, "--seconds", 1)
    assert (timed.returncode, "fragile.py:6" in timed.stderr) == (1, True)


def test_a_slow_one_shows_in_the_timing():
    Path("slow.py").write_text(SLOW)
    task = hil_json("timing", "flyby", "--plugin", "slow.py", "--seconds", 0.5)["tasks"]["slow"]
    assert task["overruns"] == task["runs"] > 0
    assert (task["budget_us"], task["p50"] >= 2000) == (100, True)


def test_another_world_gets_the_records():
    state = (6.778e6, 0, 0), (0, 7668.6, 0)
    with hil.FlightLink("hop", plugins=[own_plugins.distance]) as flight:
        flight.step(*state, (6.778e6, -1000, 0), state[1], 500)
        assert flight.records == [(0.0, "range_m", 1000.0)]
