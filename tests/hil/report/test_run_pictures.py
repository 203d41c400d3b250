"""What the pictures of a run hold."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from browser import Drawn
from harness import CHECKOUT, scenario_file, table
from scipy.integrate import solve_ivp

import hil
from hil.report.coast import coast_after
from hil.report.flight import Flight
from hil.report.navigation import settled_reach
from hil.report.paths import thinned

COAST = [{"kind": "coast", "duration_s": 20}]
CORRIDOR = "Speed against range, in the corridor"
HIGH = 42164  # km: a day there is one orbit, and quick to follow


def test_the_coast_has_the_summarys_figures_and_leaves_the_mission_its_frame():
    truth = {"forces": ["j2", "drag"]}
    start = {"r_m": (-9000, 0, 300), "v_m_s": (0.5, 0, 0)}
    scenario = scenario_file(COAST, truth=truth, **start)
    summary, drawn = hil.run(scenario, out="run").summary, Drawn("run")
    title = "Coast after the end: 24 h"
    ranges = drawn.trace(title, "range")
    assert summary["drift_range_m"] < summary["min_range_m"] - 1000
    assert (ranges.x[-1], min(ranges.y)) == pytest.approx((24, summary["drift_range_m"]), abs=2e-3)
    lowest = 1e3 * min(drawn.trace(title, "altitude").y)
    assert lowest == pytest.approx(summary["drift_altitude_m"], abs=0.01)
    assert max(ranges.y) > 12_000 > np.ptp(drawn.figures["In the orbit plane"].layout.xaxis.range)


def test_the_coast_is_that_of_an_integrator():
    hil.run(scenario_file(COAST, a_km=HIGH, v_m_s=(0.02, 0.01, -0.03)), out="run")
    flight = Flight(Path("run"))
    coast, mu = coast_after(flight), flight.mission.parameters.body.mu

    def rate(_, y):
        return [*y[3:], *(-mu * y[:3] / np.linalg.norm(y[:3]) ** 3)]

    chaser, target = (
        solve_ivp(rate, coast.t[[0, -1]], state, "DOP853", rtol=1e-13, dense_output=True).sol
        for state in (flight.truth[-1, 1:7], flight.truth[-1, 7:13])
    )
    apart = np.linalg.norm((chaser(coast.t) - target(coast.t))[:3], axis=0)
    assert coast.range == pytest.approx(apart, abs=0.01)


def test_a_coast_ends_at_the_surface():
    hil.run(scenario_file(COAST, v_m_s=(-300, 0, 0)), out="run")
    drawn = Drawn("run")
    (title,) = (title for title in drawn.figures if "hits the surface after 0." in title)
    assert drawn.trace(title, "altitude").y[-1] == pytest.approx(0, abs=1e-3)


def test_a_killed_run_of_the_first_release_coasts_from_its_last_whole_row():
    folder = Path(shutil.copytree(CHECKOUT / "tests/released/0.1.0/run", "run"))
    summary = json.loads((folder / "summary.json").read_text())
    (folder / "summary.json").write_text(json.dumps(summary | {"status": "unfinished"}))
    whole = Flight(folder)
    (folder / "trajectory.csv").write_bytes((folder / "trajectory.csv").read_bytes()[:-30])
    drawn = Drawn(folder)
    (title,) = (title for title in drawn.figures if "last stored state:" in title)
    assert drawn.trace(title, "range").y[0] == pytest.approx(whole.range[-2])


def test_the_corridors_limit_is_drawn_over_the_speed_that_it_binds():
    keys = {"holds_m": [150], "speed_m_s": 0.3, "speed_per_m": 0.002}
    steps = [*COAST, {"kind": "corridor_approach", **keys}]
    assert hil.run(scenario_file(steps, r_m=(-260, 15, 0), a_km=HIGH), out="run").ok
    drawn, truth = Drawn("run"), table("relative")
    limit = drawn.trace(CORRIDOR, "limit on closing")
    assert limit.y == pytest.approx(0.3 + 0.002 * np.maximum(limit.x - 150, 0))
    assert (min(limit.x), max(limit.x)) == pytest.approx((150, 260.4), abs=0.5)
    inside = drawn.trace(CORRIDOR, "limit on speed in the keep-out")
    assert (inside.x[-1], inside.y) == (200, (1, 1))
    r, v = (
        np.column_stack([truth[name.format(axis)] for axis in "xyz"])
        for name in ("{}_m", "v{}_m_s")
    )
    for name, speeds in (
        ("closing speed", -np.vecdot(r, v) / truth["range_m"]),
        ("speed in VVLH", np.linalg.norm(v, axis=1)),
    ):
        line = drawn.trace(CORRIDOR, name)
        assert line.y == pytest.approx(speeds[-len(line.y) :], abs=1e-6)
        assert len(line.y) >= np.sum(truth["step"] == 1)


def test_the_navigation_scale_leaves_out_the_start_up_but_no_fault():
    bound = np.maximum(300.0 / np.arange(1, 201) ** 2, 1.0)
    errors = np.outer([0.3, -0.5, 0.1], bound)
    assert settled_reach(errors, bound) == 1.0
    errors[1, 3] = -40.0  # beyond its 3 sigma
    assert settled_reach(errors, bound) == 40.0
    bound[20:25] = 70.0  # a dropout
    assert settled_reach(errors, bound) == 70.0
    assert settled_reach(np.zeros((3, 0)), np.zeros(0)) == 0.0


def test_a_thinned_path_keeps_the_ends_of_each_stretch_and_a_gap_after():
    shown = np.ones(100_000, bool)
    shown[40_003:40_010] = False
    rows = thinned(shown)
    assert len(rows) < 8100
    assert {0, 40_002, 40_003, 40_010, 99_999} <= set(rows)


@pytest.mark.parametrize("thrust", [12.5, -1])
def test_the_draws_and_the_requirements_are_shown(thrust):
    tables = {
        "disperse": [{"key": "chaser.thrust_n", "normal": [thrust, 1e-3]}],
        "require": {"min_range_m": {"min": 3000}, "fuel_kg": {"max": 1}},
    }
    summary = hil.run(scenario_file(COAST, a_km=HIGH, **tables), out="run").summary
    drawn = Drawn("run")
    assert f"<td>chaser.thrust_n</td><td>{summary['drawn']['chaser.thrust_n']}</td>" in drawn.html
    if thrust < 0:
        assert (drawn.figures, drawn.html.count("<td>not judged</td>")) == ({}, 2)
    else:
        assert '"marked"><td>min_range_m &gt;= 3000</td><td>MISSED</td><td>2000<' in drawn.html
        assert "<tr><td>fuel_kg &lt;= 1</td><td>met</td>" in drawn.html
