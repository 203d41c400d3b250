"""`[[disperse]]`: what is drawn, and that it is flown as `--set` would have it."""

import copy
import json
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest
import tomli_w
from harness import OWN_PLUGINS, hil_cli, hil_json
from hypothesis import given, settings
from hypothesis import strategies as st
from orbit_files import opm
from scipy import stats

import hil
from hil.errors import InputWarning
from hil.scenario.drawing import draw_for, drawn_values
from hil.scenario.loader import load_scenario

MISSION = {
    "format": 1,
    "target": {"elements": {"a_km": 7200, "e": 0.002, "i_deg": 98}},
    "chaser": {"relative": {"r_m": [-900, 0, 0]}},
    "schedule": {"rate_hz": 0.5, "cruise_hz": 0.01},
    "errors": {"thrust_scale": 0.01},
    "fault": [{"kind": "thruster_weak", "at_s": 1, "share": 0.9}],
    "step": [{"kind": "hop", "to_m": [-600, 0, 0], "duration_s": 500}],
}


def written(*disperse, name="mission.toml", **tables):
    Path(name).write_text(tomli_w.dumps(MISSION | tables | {"disperse": list(disperse)}))
    return name


def as_settings(drawn):
    return [f"{key}={json.dumps(value)}" for key, value in drawn.items()]


def assert_flown_as_if_set(entries, seed=5, plugins=(), **tables):
    dispersed = hil.run(written(*entries, **tables), seed=seed, plugins=plugins, out="run").summary
    plain = written(name="plain.toml", **tables)
    drawn = as_settings(dispersed["drawn"])
    assert list(dispersed["drawn"]) == [entry["key"] for entry in entries]
    assert dispersed["ignitions"] > 0
    digests = [
        hil.run(plain, seed=seed, plugins=plugins, overrides=overrides).summary["digest"]
        for overrides in (drawn, [])
    ]
    assert digests[0] == dispersed["digest"] != digests[1]
    return dispersed


@pytest.mark.parametrize(
    "entry",
    [
        {"key": "chaser.thrust_n", "normal": [20, 3]},  # a default
        {"key": "chaser.relative.r_m.0", "uniform": [-1000, -800]},
        {"key": "chaser.relative.v_m_s.2", "normal": [0, 0.01]},  # an item of a default
        {"key": "step.0.duration_s", "uniform": [400, 600]},
        {"key": "step.0.to_m", "choice": [[-500, 20, 0], [-700, 0, 30]]},
        {"key": "fault.0.share", "uniform": [0.7, 0.8]},
        {"key": "fault.0.duration_s", "log_uniform": [1, 100]},  # it has no default
        {"key": "navigation.velocity_m_s", "log_uniform": [1e-3, 1e-2]},  # or that of `errors`
        {"key": "truth.forces", "choice": [["j2"], ["j2", "drag"]]},
        {"key": "step.0.kind", "choice": ["line_approach"]},
    ],
    ids=lambda entry: entry["key"],
)
def test_a_draw_flies_as_the_same_value_given_by_set(entry):
    assert_flown_as_if_set([entry])


def test_a_plug_ins_keys_are_dispersed_and_its_stored_run_flies_again():
    step = {"kind": "detour", "via_m": [-750, 40, 0], "to_m": [-600, 0, 0]}
    entries = [
        {"key": "step.0.duration_s", "uniform": [500, 700]},
        {"key": "step.0.via_m.1", "normal": [40, 10]},
    ]
    first = assert_flown_as_if_set(entries, plugins=[OWN_PLUGINS], step=[step])
    again = hil_json("run", "run/scenario.toml", "--seed", 5, "--plugin", OWN_PLUGINS)
    assert (again["digest"], again["drawn"]) == (first["digest"], first["drawn"])


@pytest.mark.filterwarnings("ignore::hil.errors.InputWarning")
@pytest.mark.parametrize(
    ("entry", "copies"),
    [
        ({"key": "target.area_m2", "uniform": [100, 200]}, 1),
        ({"key": "epoch", "choice": ["2020-03-01T12:20:00"]}, 1),
        ({"key": "target.file", "choice": ["orbits/later.opm"]}, 2),
        ({"key": "chaser.thrust_n", "uniform": [5, 10]}, 0),
    ],
)
def test_a_draw_is_made_before_orbit_files_are_read_and_the_folder_stands_alone(entry, copies):
    Path("orbits").mkdir()
    Path("orbits/first.opm").write_text(opm())
    Path("orbits/later.opm").write_text(opm("2020-03-01T12:05:00"))
    tables = {"epoch": "2020-03-01T12:10:00", "truth": {"forces": ["drag"]}}
    first = assert_flown_as_if_set([entry], target={"file": "orbits/first.opm"}, **tables)
    shutil.rmtree("orbits")
    assert len(list(Path("run").glob("orbit-files/*"))) == copies
    assert hil.run("run/scenario.toml", seed=5).summary["digest"] == first["digest"]


def test_draws_follow_their_distributions_and_are_independent():
    scenario = load_scenario(
        written(
            {"key": "chaser.thrust_n", "normal": [20, 2]},
            {"key": "chaser.mass_kg", "uniform": [400, 700]},
            {"key": "errors.position_m", "log_uniform": [0.001, 10]},
            {"key": "chaser.isp_s", "choice": [220, 290, 290, 310]},
        )
    )
    draws = np.array([list(drawn_values(scenario, seed).values()) for seed in range(20_000)]).T
    laws = [stats.norm(20, 2), stats.uniform(400, 300), stats.loguniform(0.001, 10)]
    for values, law in zip(draws, laws, strict=False):
        assert stats.kstest(values, law.cdf).pvalue > 0.001
    counts = np.unique(draws[3], return_counts=True)[1]
    assert stats.chisquare(counts, [5000, 10_000, 5000]).pvalue > 0.001
    with_the_next_seeds = np.vstack([draws[:, :-1], draws[:, 1:]])
    correlation = stats.spearmanr(with_the_next_seeds, axis=1).statistic - np.eye(8)
    assert np.abs(correlation).max() < 4 / np.sqrt(20_000)


ENTRIES = [
    {"key": key, "uniform": [10, 20]}
    for key in ("chaser.thrust_n", "chaser.fuel_kg", "chaser.area_m2", "fault.0.at_s")
]


@settings(max_examples=20)
@given(st.permutations(ENTRIES), st.integers(1, 3), st.integers(0, 10**12))
def test_no_draw_depends_on_the_other_dispersions_or_their_order(entries, kept, seed):
    fewer = drawn_values(load_scenario(MISSION | {"disperse": entries[:kept]}), seed)
    whole = drawn_values(load_scenario(MISSION | {"disperse": ENTRIES}), seed)
    assert fewer.items() < whole.items()
    assert len(set(whole.values())) == len(ENTRIES)


def test_a_dispersion_leaves_the_errors_of_a_seed_alone():
    unchanging = written({"key": "chaser.thrust_n", "normal": [20, 0]})
    plain = written(name="plain.toml")
    assert hil.run(unchanging, seed=3).summary["digest"] == hil.run(plain, seed=3).summary["digest"]


def test_a_plan_uses_the_nominal_values():
    dispersed = written({"key": "step.0.duration_s", "uniform": [900, 1000]})
    assert hil_json("plan", dispersed)["end_s"] == 500


@pytest.mark.parametrize(
    ("entry", "named"),
    [
        ({"key": "chaser.thrust_n", "uniform": [-5, -1]}, "chaser.thrust_n: must be greater"),
        ({"key": "fault.0.duration_s", "uniform": [-5, -1]}, "fault.0.duration_s: must be greater"),
        ({"key": "chaser.fuel_kg", "uniform": [600, 700]}, "must be less than mass_kg"),
        ({"key": "target.elements.a_km", "uniform": [5000, 6000]}, "inside the Earth"),
        ({"key": "schedule.overrun", "choice": ["never"]}, "unknown choice 'never'"),
    ],
)
def test_a_draw_out_of_range_is_a_failed_run_that_says_so(entry, named):
    summary = hil.run(written(entry, require={"fuel_kg": {"max": 1}})).summary
    assert (summary["status"], summary["passed"], summary["frames"]) == ("refused", False, 0)
    assert summary["reason"].startswith("a draw is out of range")
    assert named in summary["reason"]
    assert entry["key"] in summary["drawn"]
    assert summary["requirements"][0]["met"] is None


def test_the_exit_status_tells_a_bad_draw_from_a_bad_key():
    bad_draw = written({"key": "chaser.thrust_n", "uniform": [-5, -1]})
    assert hil_cli("run", bad_draw, "--out", "run").returncode == 1
    assert hil_cli("report", "run").returncode == 0
    assert hil_cli("run", written({"key": "chaser.thrust", "uniform": [1, 5]})).returncode == 2


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ([{"key": "chaser.thrust", "normal": [1, 1]}], "did you mean thrust_n"),
        ([{"key": "chaser.thrust", "choice": [1, 2]}], "did you mean thrust_n"),
        ([{"key": "step.1.duration_s", "normal": [1, 1]}], "step has items 0 to 0"),
        ([{"key": "command.0.at_s", "normal": [1, 1]}], "command has no items"),
        ([{"key": "chaser.relative.r_m.3", "normal": [1, 1]}], "has items 0 to 2"),
        ([{"key": "chaser.thrust_n.x", "normal": [1, 1]}], "is a value, not a table"),
        ([{"key": "fault.0.size_m", "uniform": [1, 2]}], "does not apply to thruster_weak"),
        ([{"key": "target.state.r_km.0", "uniform": [1, 2]}], "cannot be dispersed"),
        ([{"key": "schedule.overrun", "normal": [1, 1]}], "`choice` draws values of any type"),
        ([{"key": "schedule.overrun_limit", "uniform": [1, 9]}], "`choice` draws"),
        ([{"key": "step.0.to_m", "normal": [1, 1]}], "must be a list of 3"),
        ([{"key": "require.miss_m.max", "normal": [1, 1]}], "require cannot be dispersed"),
        ([{"key": "chaser..x", "normal": [1, 1]}], "a key as --set takes it"),
        ([{"key": "chaser.isp_s"}], "give exactly one of"),
        ([{"key": "chaser.isp_s", "normal": [1, 1], "choice": [1]}], "give exactly one of"),
        ([{"key": "chaser.isp_s", "normal": [1, -1]}], "sigma must not be negative"),
        ([{"key": "chaser.isp_s", "normal": [1]}], "must be two numbers"),
        ([{"key": "chaser.isp_s", "uniform": [2, 1]}], "in that order"),
        ([{"key": "chaser.isp_s", "log_uniform": [0, 1]}], "above zero"),
        ([{"key": "chaser.isp_s", "choice": []}], "at least 1 item"),
        ([{"key": "chaser.isp_s", "choice": [float("nan")]}], "finite numbers"),
        ([ENTRIES[3], ENTRIES[3] | {"key": "Fault.00.at_s"}], "dispersed twice"),
        ([ENTRIES[3], {"key": "fault.0", "choice": [{}]}], "and so is all of fault.0"),
    ],
)
def test_a_wrong_dispersion_is_bad_input(entries, message):
    with pytest.raises(ValueError, match=r"disperse\.\d") as caught:
        load_scenario(written(*entries))
    assert message in str(caught.value)


def test_a_key_that_is_set_is_flown_at_that_value():
    with pytest.warns(InputWarning, match="chaser.thrust_n is set, so it is not dispersed"):
        scenario = load_scenario(written(*ENTRIES[:2]), ["chaser.thrust_n=7"])
    drawn = draw_for(pickle.loads(pickle.dumps(scenario)), 0)
    assert (drawn.scenario.chaser.thrust_n, list(drawn.values)) == (7, ["chaser.fuel_kg"])
    both = load_scenario(MISSION, {"disperse": ENTRIES[:1], "chaser.thrust_n": 7})
    assert (both.chaser.thrust_n, len(both.disperse)) == (7, 1)


def test_dicts_are_read_as_files_are_and_are_left_unchanged():
    source = copy.deepcopy(MISSION) | {"name": "mission"}
    del source["format"]
    overrides = {
        "step.0.to_m": np.array([-500, 0, 1]),
        "chaser.relative.v_m_s.1": np.float32(0.5),
        "truth": {"forces": ("j2",)},
        "schedule.cruise_hz": None,
    }
    before = copy.deepcopy(source)
    texts = ["step.0.to_m=[-500,0,1]", "chaser.relative.v_m_s=[0,0.5,0]", "truth.forces=['j2']"]
    from_text = load_scenario(written(), [*texts, "schedule={rate_hz=0.5}"])
    assert load_scenario(source, overrides).resolved() == from_text.resolved()
    assert source == before


@pytest.mark.parametrize(
    ("source", "overrides", "message"),
    [
        (MISSION | {"name": {1, 2}}, {}, "scenario.name: a scenario cannot hold a set"),
        (MISSION | {"errors": {3: 1}}, {}, "scenario.errors: every key must be text"),
        (MISSION, {0: 1}, "overrides: 0 is not a key"),
        (MISSION, {"chaser.thrust": 1}, "did you mean thrust_n"),
    ],
)
def test_a_wrong_dict_is_bad_input(source, overrides, message):
    with pytest.raises(ValueError, match=message):
        load_scenario(source, overrides)
