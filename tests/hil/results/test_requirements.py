"""`[require]` on one run, and the JUnit file that reports it."""

import math
from pathlib import Path
from xml.etree import ElementTree

import pytest
from harness import scenario_file
from hypothesis import given
from hypothesis import strategies as st

import hil
from hil.results.junit import Case, check_junit, write_junit
from hil.results.requirements import figure_of, outcome, requirement_cells
from hil.scenario.loader import load_scenario

HOP = [{"kind": "hop", "to_m": [-1700, 0, 0], "duration_s": 300}]


def flown(require, **tables):
    return hil.run(scenario_file(HOP, require=require, **tables)).summary


def test_a_bound_is_met_up_to_the_very_value_and_no_further():
    fuel = flown({})["fuel_kg"]
    assert flown({"fuel_kg": {"max": fuel, "min": fuel}})["passed"]
    for bound, limit in (("max", math.nextafter(fuel, 0)), ("min", fuel + 0.25)):
        summary = flown({"fuel_kg": {bound: limit}})
        (row,), (line,) = summary["requirements"], summary["failed_checks"]
        assert (summary["status"], summary["passed"], row["met"]) == ("complete", False, False)
        assert (row["value"], row["margin"]) == (fuel, -abs(limit - fuel))
        assert line.startswith("missed the requirement fuel_kg")


def test_the_bounds_of_a_campaign_do_not_judge_one_run():
    summary = flown({"fuel_kg": {"p95": 0, "mean": 0}})
    assert summary["passed"]
    assert [row["met"] for row in summary["requirements"]] == [None, None]


def test_a_figure_that_a_complete_run_lacks_misses_its_requirement():
    path = scenario_file([{"kind": "coast", "duration_s": 50}], require={"miss_m": {"max": 1}})
    assert hil.run(path).summary["failed_checks"] == [
        "missed the requirement miss_m <= 1: there is no such figure"
    ]


def test_a_run_that_did_not_complete_can_miss_a_bound_but_meets_none():
    require = {"fuel_kg": {"max": 100}, "ignitions": {"max": 0}}
    summary = flown(require, command=[{"at_s": 100, "do": "abort"}])
    assert [row["met"] for row in summary["requirements"]] == [None, False]


def numbers_of(node, name=""):
    if isinstance(node, (dict, list)):
        for key, inner in node.items() if isinstance(node, dict) else enumerate(node):
            yield from numbers_of(inner, f"{name}.{key}".lstrip("."))
    elif type(node) in (int, float):
        yield name, node


def test_every_number_of_a_summary_can_be_required():
    tables = {
        "fault": [{"kind": "sensor_dropout", "at_s": 100, "duration_s": 1}],
        "disperse": [{"key": "chaser.thrust_n", "normal": [20, 1]}],
    }
    summary = flown({}, **tables)
    numbers = dict(numbers_of(summary))
    assert len(numbers) > 100
    load_scenario(scenario_file(HOP, require={name: {"max": 1} for name in numbers}))
    assert {name: figure_of(summary, name) for name in numbers} == numbers


def test_a_dotted_name_may_be_quoted_nested_or_set():
    require = {"link.retries": {"min": 0}, "timing": {"frame_us": {"max": {"max": 5}}}}
    scenario = load_scenario(scenario_file(HOP, require=require), ["require.link.retries.max=2"])
    assert scenario.resolved()["require"] == {
        "link.retries": {"max": 2, "min": 0},
        "timing.frame_us.max": {"max": 5},
    }


@pytest.mark.parametrize(
    ("require", "message"),
    [
        ({"mis_m": {"max": 1}}, "require.mis_m: is not a number .* did you mean miss_m"),
        ({"status": {"max": 1}}, "require.status: is not a number"),
        ({"link": {"max": 1}}, "require.link: is not a number"),
        ({"miss_m": 1}, "require.miss_m: must be a table of bounds"),
        ({"miss_m": {}}, "require.miss_m: give at least one of"),
        ({"miss_m": {"p99": 1}}, "require.miss_m.p99: unknown key"),
        ({"miss_m": {"max": "1"}}, "require.miss_m.max: must be a valid number"),
        ({"miss_m": {"max": math.nan}}, "require.miss_m.max: must be a finite number"),
        ({"miss_m": {"max": 1, "min": 2}}, "require.miss_m.max: is under min"),
        ({"miss_m": {"max": 1}, "MISS_M": {"max": 2}}, "max given twice"),
    ],
)
def test_a_wrong_requirement_is_bad_input(require, message):
    with pytest.raises(ValueError, match=message):
        load_scenario(scenario_file(HOP, require=require))


@given(st.floats(-1e6, 1e6), st.floats(-1e-3, 1e-3))
def test_the_value_that_is_shown_lies_on_its_own_side_of_the_limit(limit, excess):
    row = outcome("miss_m", "max", limit, limit + excess, 0)
    assert (float(requirement_cells(row)[2]) <= limit) == row["met"]


def test_junit_counts_its_cases_and_keeps_text_as_text():
    text = '<a href="x">&\x00\x1b'
    cases = [Case(text, [text, "more"]), Case("open", skipped="why"), Case("fine")]
    write_junit(Path("new/junit.xml"), text, cases, {"seed": 3})
    suite = ElementTree.parse("new/junit.xml").find("testsuite")
    assert [suite.get(key) for key in ("tests", "failures", "skipped")] == ["3", "1", "1"]
    assert suite.find("testcase/failure").text == '<a href="x">&\ufffd\ufffd\nmore'


def test_junit_replaces_only_an_earlier_report():
    for name in ("first", "second"):
        write_junit(Path("junit.xml"), name, [], {})
    assert ElementTree.parse("junit.xml").find("testsuite").get("name") == "second"
    Path("notes.txt").write_text("mine")
    for path in ("notes.txt", "notes.txt/junit.xml", "."):
        with pytest.raises(ValueError, match="--junit"):
            check_junit(Path(path))
