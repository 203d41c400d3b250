"""A refusal says what would cure it, and shows what led to it."""

import re

import numpy as np
import pytest
from harness import hil_cli, plan_of, scenario_file

import hil
from hil.scenario.loader import load_scenario
from hil.studies.plan import plan_scenario

HOP = {"kind": "hop", "to_m": [-500, 0, 0], "duration_s": 2776.8}
THROUGH = {"kind": "line_approach", "to_m": [900, 0, 100], "duration_s": 2000, "max_leg_deg": 45}
RUSH = THROUGH | {"to_m": [-400, 0, 0], "duration_s": 500, "max_leg_deg": 2, "stop": False}
COAST = {"kind": "coast", "duration_s": 5}


@pytest.mark.parametrize(
    ("steps", "tables", "key"),
    [
        ([HOP | {"duration_s": 200}], {}, "step.0.duration_s"),
        ([HOP | {"to_m": [-150, 0, 0]}], {}, "step.0.to_m"),
        ([HOP], {"chaser": {"min_pulse_s": 40}}, "chaser.min_pulse_s"),
        ([HOP], {"chaser": {"fuel_kg": 0.01}}, "chaser.fuel_kg"),
        ([RUSH, COAST], {"chaser": {"thrust_n": 3000}}, "step.0.stop"),
        (
            [{"kind": "group", "step": [{"kind": "safety_ellipse", "radial_m": 150}]}],
            {},
            "step.0.step.0.radial_m",
        ),
        ([HOP | {"kind": "coplanar_rendezvous"}], {}, "step.0.duration_s"),
        ([HOP | {"kind": "fast_rendezvous", "max_delta_v_m_s": 0.3}], {}, "step.0.max_delta_v_m_s"),
    ],
)
def test_the_value_that_a_refusal_offers_does_cure_it(steps, tables, key):
    path = scenario_file(steps, **tables)
    reason = plan_scenario(load_scenario(path))["reason"]
    offered = re.search(r"; (\S+) of (.+) would do$", reason)
    assert offered[1] == key
    assert hil.run(path, overrides=[f"{key}={offered[2]}"]).ok


def test_a_refusal_in_flight_names_a_key_and_the_terminal_offers_a_value():
    path = scenario_file([HOP | {"duration_s": 200}])
    assert hil.run(path).summary["reason"].endswith("try a larger step.0.duration_s")
    assert re.search(r"step.0.duration_s of \d+ would do", hil_cli("run", path).stdout)


def test_a_refused_plan_shows_the_steps_before_and_the_offending_path():
    alone = plan_of(scenario_file([HOP]))
    path = scenario_file([HOP, THROUGH])
    plan = plan_scenario(load_scenario(path))
    assert (plan["status"], plan["steps"]) == ("refused", alone["steps"])
    assert plan["delta_v_m_s"] == alone["delta_v_m_s"]
    offending = plan["offending"]
    points = np.array([point["r_m"] for point in offending["path"]])
    assert points[[0, -1]] == pytest.approx(np.array([HOP["to_m"], THROUGH["to_m"]]), abs=1e-3)
    breach = next(point for point in offending["path"] if point["t_s"] == offending["t_s"])
    assert f"the range is {breach['range_m']:.1f} m" in plan["reason"]
    done = hil_cli("plan", path)
    assert done.returncode == 1
    assert "0 hop" in done.stdout
    assert re.search(rf"{breach['range_m']:.1f} +refused here", done.stdout)


def test_the_table_marks_each_burn_whose_loss_would_enter_the_keep_out():
    """After a whole-orbit hop a chaser that does not stop hops on, here through the target."""
    path = scenario_file([HOP | {"to_m": [-1000, 0, 0], "duration_s": 5553.6}])
    burns = plan_scenario(load_scenario(path))["burns"]
    assert not burns[0]["missed_enters_keep_out"]
    assert burns[-1]["missed_enters_keep_out"]
    rows = [row for row in hil_cli("plan", path).stdout.splitlines() if re.match(r" 0 +\d", row)]
    assert ["!" in row for row in rows] == [burn["missed_range_m"] < 200 for burn in burns]
