"""Runs and plans from Python: their arguments, their tables, and how they show themselves."""

import copy
import pickle
import sys
from pathlib import Path

import lxml.html
import numpy as np
import pandas as pd
import pytest
import tomli_w
from harness import OWN_PLUGINS, hil_json
from IPython.core.formatters import DisplayFormatter
from short_hop import MARKUP, SHORT_HOP

import hil


@pytest.fixture(scope="module")
def flown(tmp_path_factory):
    changes = {
        "name": MARKUP,
        "require.miss_m.max": 1e-6,
        "disperse": [{"key": "chaser.thrust_n", "uniform": (19, 21)}],
    }
    out = tmp_path_factory.mktemp("flown")
    return hil.run(SHORT_HOP, overrides=changes, plugins=[OWN_PLUGINS], out=out)


def test_dicts_fly_as_files_and_strings_do_and_are_left_alone():
    scenario = copy.deepcopy(SHORT_HOP)
    changes = {"step.1.to_m": np.array([-390, 1, 0]), "chaser.thrust_n": np.float32(18)}
    by_dict = hil.run(scenario, overrides=changes)
    Path("short.toml").write_text(tomli_w.dumps({"format": 1} | SHORT_HOP))
    by_text = hil.run("short.toml", overrides=["step.1.to_m=[-390,1,0]", "chaser.thrust_n=18"])
    assert by_dict.summary["digest"] == by_text.summary["digest"]
    assert by_dict.relative["y_m"][-1] == pytest.approx(1, abs=0.5)
    assert scenario == SHORT_HOP
    with hil.FlightLink(scenario, overrides=changes) as flight:
        assert flight.status == "flying"
    assert [path.name for path in Path().iterdir()] == ["short.toml"]


def test_each_table_is_its_csv_file_as_pandas_reads_it(flown):
    assert len(flown.tables) == 7
    for name, table in flown.tables.items():
        stored = pd.read_csv(Path(flown.summary["out"], f"{name}.csv"))
        assert len(stored) > 0
        pd.testing.assert_frame_equal(flown.to_pandas(name), stored, rtol=1e-12)
        pd.testing.assert_frame_equal(pd.DataFrame(table), stored, rtol=1e-12)
    assert list(flown.to_pandas()) == list(flown.relative)


def test_to_pandas_explains_a_wrong_name_and_a_missing_pandas(flown, monkeypatch):
    with pytest.raises(ValueError, match="must be one of trajectory, burns"):
        flown.to_pandas("summary")
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        flown.to_pandas()


def test_results_are_equal_only_if_every_cell_is(flown):
    other = pickle.loads(pickle.dumps(flown))
    assert other == flown == hil.load(flown.summary["out"])
    other.relative["x_m"][-1] += 1e-9
    assert other != flown


def test_the_released_fields_keep_their_order(flown):
    made = hil.RunResult(flown.summary, flown.trajectory, flown.burns, flown.records)
    assert (made.burns, made.records) == (flown.burns, flown.records)


def test_a_failed_assertion_says_why(flown):
    with pytest.raises(
        AssertionError, match="did not pass: missed the requirement miss_m <= 1e-06"
    ):
        assert flown.ok, flown
    many = hil.RunResult(flown.summary | {"failed_checks": ["long\nline " * 99] * 30}, {}, {})
    assert len(repr(many)) <= 240
    assert repr(many).endswith("... (and 29 more)>")
    assert str(many).count("and 20 more") == 1


def test_a_notebook_shows_the_verdict_and_users_text_as_text(flown):
    shown, _ = DisplayFormatter().format(flown)
    assert shown["text/plain"] == repr(flown)
    page = lxml.html.fromstring(shown["text/html"])
    assert {each.tag for each in page.iter()} == {"div", "b", "table", "tr", "th", "td"}
    rows = {row[0].text: row[1].text for row in page.iter("tr")}
    assert rows["miss_m <= 1e-06"] == "MISSED"
    assert float(rows["chaser.thrust_n"]) == pytest.approx(
        flown.summary["drawn"]["chaser.thrust_n"], rel=1e-5
    )
    assert f"{MARKUP}, seed 0: complete, but did not pass" in page.text_content()


def test_a_plan_is_the_commands_and_loads_again():
    result = hil.plan(SHORT_HOP, out="plan")
    assert (result.ok, result.status) == (True, "ok")
    assert result.summary == hil_json("plan", "plan/scenario.toml", "--out", "again")
    assert result == hil.load("plan") == hil.load("again")
    burns, steps = result.to_pandas("burns"), result.to_pandas("steps")
    assert burns.groupby("step").delta_v_m_s.sum()[1] == pytest.approx(steps.delta_v_m_s[1])
    assert list(steps.kind) == ["coast", "hop"]
    assert steps.end_x_m[1] == pytest.approx(-400, abs=0.01)
    assert "2 burns" in result._repr_html_()


def test_a_refused_plan_says_why_and_has_empty_tables():
    result = hil.plan(SHORT_HOP, overrides={"safety.keep_out_m": 410})
    assert (result.ok, result.status) == (False, "refused")
    assert "keep-out" in repr(result)
    assert result.to_pandas().shape == (0, 12)
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hil.plan(7), "a bundled name, a path or a dict"),
        (lambda: hil.plan("hop", overrides="name=x"), "overrides must be a dict"),
        (lambda: hil.plan("hop", overrides={"chaser.thrust": 1}), "thrust_n"),
        (lambda: hil.plan("hop", out=Path(__file__).parent), "not an empty folder"),
        (lambda: hil.montecarlo("hop", runs=0), "runs must be a whole number"),
        (lambda: hil.montecarlo("hop", seed=-1), "seed must be a whole number"),
        (lambda: hil.montecarlo("hop", jobs=1.5), "jobs must be a whole number"),
        (lambda: hil.montecarlo("hop", resume=True), "out must be a folder's path"),
        (lambda: hil.load(None), "folder must be a folder's path"),
        (lambda: hil.load("nowhere"), "no summary.json"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
