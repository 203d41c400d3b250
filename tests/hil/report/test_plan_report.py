"""The report of a plan, and plans and sweeps on the terminal."""

import json
import shutil
from html import escape
from pathlib import Path

import numpy as np
import pytest
from browser import Drawn
from harness import CHECKOUT, OWN_PLUGINS, scenario_file, sets
from rich.console import Console
from scipy.integrate import solve_ivp

from hil.cli import output, sweep
from hil.cli.main import main
from hil.errors import InputError
from hil.report.planned import Planned
from hil.results.figures import figure
from hil.scenario.loader import load_scenario

PLANE = "In the orbit plane"
HOP = {"kind": "hop", "to_m": [-1000, 0, 0], "duration_s": 2776.8}


def stored(scenario, *options):
    main(["plan", str(scenario), *map(str, options), "--out", "out"])
    return json.loads(Path("out/summary.json").read_text())


def rewrite(summary):
    Path("out/summary.json").write_text(json.dumps(summary))


def test_the_path_is_that_of_the_stored_burns():
    scenario = scenario_file([HOP | {"to_m": [-900, 80, 50], "duration_s": 2000}])
    plan = stored(scenario)
    plan["burns"][0]["dv_m_s"][0] += 0.05  # no planner would give this
    rewrite(plan)
    planned = Planned(load_scenario(scenario), plan)

    def flown(state):
        def rate(_, y):
            return [*y[3:], *(-plan["mu"] * y[:3] / np.linalg.norm(y[:3]) ** 3)]

        return solve_ivp(rate, (0, 2000), state, "DOP853", rtol=1e-13, dense_output=True).sol

    chaser = flown(np.add(plan["chaser"], [0, 0, 0, *plan["burns"][0]["dv_m_s"]]))
    apart = (chaser(planned.t) - flown(plan["target"])(planned.t))[:3]
    assert planned.range == pytest.approx(np.linalg.norm(apart, axis=0), abs=0.01)
    drawn = Drawn("out")
    assert drawn.trace(PLANE, "chaser now").x[0] == pytest.approx(-2000)
    assert "from where the plan does" in drawn.html


def test_a_refused_plan_shows_its_reason_its_cure_and_the_offending_path():
    steps = [HOP, HOP | {"to_m": [-120, 0, 0]}]
    plan = stored(scenario_file(steps, truth={"forces": ["j2"]}))
    drawn, offending = Drawn("out"), plan["offending"]
    assert "would do" in plan["reason"]
    assert f'"bad"><h1>scenario: refused</h1><p>{escape(plan["reason"])}<' in drawn.html
    assert "Burns of the refused step 1 (hop)" in drawn.html
    assert "from where the plan does" not in drawn.html
    times, points = zip(*((each["t_s"], each["r_m"]) for each in offending["path"]), strict=True)
    line = drawn.trace(PLANE, "refused step")
    for values, axis in ((line.x, 0), (line.y, 2)):
        along = np.interp(times, line.customdata[:, 0], values)
        assert along == pytest.approx(np.array(points)[:, axis], abs=0.1)
    cross = drawn.trace(PLANE, "refused here")
    assert cross.x[0] == pytest.approx(points[times.index(offending["t_s"])][0], abs=0.01)
    assert len(drawn.trace(PLANE, "burns").x) == len(plan["burns"] + offending["burns"])


def test_burns_whose_loss_enters_the_keep_out_are_marked():
    plan = stored(scenario_file([HOP | {"duration_s": 5400}]))
    assert [burn["missed_enters_keep_out"] for burn in plan["burns"]] == [False, True]
    html = Drawn("out").html
    assert html.count('class="marked"') == 1
    assert '<tr class="marked"><td>0</td><td>5400.0</td>' in html


@pytest.mark.parametrize("planned", [0, 1])
def test_a_law_has_its_caveat_and_no_code_is_run(planned):
    shutil.copy(OWN_PLUGINS, "mine.py")
    detour = {"kind": "detour", "via_m": [-1500, 0, 100], "to_m": [-1000, 0, 0]}
    law = {"kind": "settle", "to_m": [-900, 0, 0], "duration_s": 100}
    plan = stored(scenario_file([detour] * planned + [law]), "--plugin", "mine.py")
    Path("mine.py").write_text("raise SystemExit")
    html = Drawn("out").html
    verdict = ("nothing can be planned", "planned only in part")[planned]
    assert f'class="unknown"><h1>scenario: {verdict}<' in html
    assert escape(plan["caveat"]) in html
    assert f"<td>{planned} settle</td><td>unknown</td>" in html


def test_plans_of_the_first_release_are_drawn():
    released = CHECKOUT / "tests/released/0.1.0"
    drawn = Drawn(released / "plan")
    (step,) = json.loads((released / "plan/summary.json").read_text())["steps"]
    line = drawn.figures[PLANE].data[2]
    assert (line.name, line.x[-1]) == ("chaser", pytest.approx(step["end_r_m"][0], abs=0.01))
    assert "hop: planned<" in drawn.html
    assert "hop: refused</h1><p>step 0 (hop): keep-out" in Drawn(released / "refused-plan").html


@pytest.mark.parametrize(
    "damage",
    [
        {"t_s": 1e300},
        {"t_s": float("nan")},
        {"t_s": None},
        {"dv_m_s": [1]},
        {"dv_m_s": [1e999] * 3},
    ],
)
def test_a_damaged_plan_is_named(damage):
    shutil.copytree(CHECKOUT / "tests/released/0.1.0/plan", "out")
    plan = json.loads(Path("out/summary.json").read_text())
    plan["burns"][0] |= damage
    rewrite(plan)
    with pytest.raises(InputError, match="out is damaged"):
        Drawn("out")


def test_a_small_fuel_figure_is_written_as_a_runs_is(capsys):
    plan = stored(scenario_file([HOP | {"to_m": [-1999, 0, 0]}]))
    assert 0 < plan["fuel_kg"] < 5e-4
    assert f" and {figure(plan['fuel_kg'], 'kg')}, " in capsys.readouterr().out
    assert f"<dd>{figure(plan['fuel_kg'], 'kg')}</dd>" in Drawn("out").html


@pytest.fixture
def narrow_terminal(monkeypatch):
    for module in (output, sweep):
        monkeypatch.setattr(module, "console", lambda **_: Console(width=80, markup=False))


@pytest.mark.usefixtures("narrow_terminal")
def test_a_sweep_gives_whole_reasons_and_whole_values(capsys):
    axis = "target.elements.a_km=6778.137:6778.137:1"
    (cell,) = stored("hop", *sets(["step.0.duration_s=100"]), "--sweep", axis)["cells"]
    assert len(cell["reason"]) > 100
    assert f" 6778.137: {cell['reason']}\n" in capsys.readouterr().out
    assert f"<td>6778.137</td><td>{escape(cell['reason'])}</td>" in Drawn("out").html


@pytest.mark.usefixtures("narrow_terminal")
def test_a_wide_sweep_folds_no_number(capsys):
    axes = ["step.0.duration_s=1:1:1", "chaser.mass_kg=1000.125:1019.125:1"]
    stored(scenario_file([{"kind": "coast", "duration_s": 1}]), *(f"--sweep={at}" for at in axes))
    words = capsys.readouterr().out.split()
    assert [word for word in words if word.endswith(".125")] == [
        f"{mass}.125" for mass in range(1000, 1020)
    ]
