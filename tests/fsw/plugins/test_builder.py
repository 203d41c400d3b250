"""A user's step: its legs are solved, judged and flown like the product's own."""

import math

import pytest
from harness import NOISY, OWN_PLUGINS, scenario_file

import fsw
import hil

END = [-500, 0, 0]


@fsw.step
def one_leg(plan, *, to_m: fsw.Vec, duration_s: float):
    plan.leg(to_m, duration_s)
    plan.stop()


@fsw.step
def there_and_back(plan, *, rest_s: float = 500.0):
    plan.leg([plan.r_m[0] + 300, 0, 0], 600)
    plan.stop()
    plan.coast(rest_s)
    plan.leg(plan.r_m, math.pi / 2 / plan.mean_motion)
    plan.stop()


@fsw.step
def broken(plan, *, how: str):
    if how == "raises":
        plan.leg(END, 1 / 0)
    if how == "nan":
        plan.leg((math.nan, 0, 0), 100)
    if how == "backwards":
        plan.leg(END, -5)
    while how == "endless":
        plan.coast(1)
    if how == "returns":
        return END
    if how == "unsolvable":
        plan.coast(3.2e7)
        plan.leg((1e10, 0, 0), 1e-3)


def test_one_leg_is_a_hop():
    keys = {"to_m": END, "duration_s": 1500}
    hop, ours = (
        hil.run(scenario_file([keys | {"kind": kind}], errors=NOISY), plugins=[one_leg]).summary
        for kind in ("hop", "one_leg")
    )
    assert (ours["digest"], ours["miss_m"]) == (hop["digest"], hop["miss_m"])
    assert "one_leg" in ours["timing"]["tasks"]


def test_a_step_knows_where_it_starts():
    steps = [{"kind": "hop", "to_m": [-1500, 0, 0], "duration_s": 1000}, {"kind": "there_and_back"}]
    summary = hil.run(scenario_file(steps), plugins=[there_and_back]).summary
    quarter_orbit = 0.5 * math.pi * math.sqrt(6778137.0**3 / 3.986004418e14)
    assert summary["end_s"] == pytest.approx(2100 + quarter_orbit, abs=15)
    assert summary["range_m"] == pytest.approx(1500, abs=0.1)
    assert summary["miss_m"] < 0.01


def test_its_legs_go_to_the_gate():
    path = scenario_file([{"kind": "detour", "via_m": [-100, 0, 0], "to_m": END}])
    summary = hil.run(path, plugins=[OWN_PLUGINS]).summary
    assert (summary["status"], summary["ignitions"]) == ("refused", 0)
    assert "step 0 (detour): keep-out" in summary["reason"]


@pytest.mark.parametrize(
    ("how", "line", "reason"),
    [
        ("raises", 3, "ZeroDivisionError"),
        ("nan", 5, "ValueError: to_m must be finite"),
        ("backwards", 7, "ValueError: duration_s must be from"),
        ("endless", 9, "ValueError: a step has 2000 legs at most"),
        ("returns", 0, "broken returned [-500, 0, 0]"),
        ("nothing", 0, "broken laid out nothing"),
        ("unsolvable", 14, ""),
    ],
)
def test_a_broken_step_is_refused_with_its_line(how, line, reason):
    summary = hil.run(scenario_file([{"kind": "broken", "how": how}]), plugins=[broken]).summary
    assert (summary["status"], summary["ignitions"]) == ("refused", 0)
    where = f"test_builder.py:{broken.__code__.co_firstlineno + line}"
    assert summary["reason"].startswith(f"step 0 (broken): {where}: {reason}")
