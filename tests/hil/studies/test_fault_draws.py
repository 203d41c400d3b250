"""What the runs of a fault campaign are put through."""

import tomllib
from collections import defaultdict

import pytest
import tomli_w
from short_hop import SHORT_HOP

from hil.scenario.loader import load_scenario
from hil.scenario.upsets import FAULT_KEYS
from hil.studies.faults.drawing import Upset
from hil.studies.faults.kinds import KINDS, why_not_covered
from hil.studies.faults.study import FaultStudy


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    path = tmp_path_factory.mktemp("draws") / "short.toml"
    path.write_text(tomli_w.dumps(SHORT_HOP | {"format": 1}))
    return FaultStudy(path)


@pytest.fixture(scope="module")
def drawn(study):
    """Each kind's runs, as the keys that their overrides set."""
    by_kind = defaultdict(list)
    for run in map(study.drawn, range(100 * len(KINDS))):
        by_kind[run.kind].append(tomllib.loads("\n".join(run.overrides)))
    return by_kind


def test_every_kind_is_drawn_in_turn_and_alone(study, drawn):
    assert set(drawn) == {*FAULT_KEYS, "hold", "resume", "retreat", "abort", "set"} - {
        "thruster_stuck_on"
    }
    for kind, runs in drawn.items():
        entries = [run.get("fault", []) + run.get("command", []) for run in runs]
        assert [len(each) for each in entries] == [2 if kind == "resume" else 1] * 100
        assert {each[-1].get("kind") or each[-1]["do"] for each in entries} == {kind}
        times = [each[0]["at_s"] for each in entries]
        assert 6 <= study.nominal.earliest_s <= min(times) < 0.3 * study.nominal.end_s
        assert 0.9 * study.nominal.end_s < max(times) < study.nominal.end_s


def test_sizes_and_durations_span_their_ranges(study, drawn):
    def values(kind, key):
        return [run["fault"][0].get(key) for run in drawn[kind]]

    sizes, shares = values("sensor_bias", "size_m"), values("thruster_weak", "share")
    assert 0.2 <= min(sizes) < 0.4
    assert max(sizes) > 420
    assert 0.5 <= min(shares) < max(shares) <= 0.95
    durations = values("sensor_dropout", "duration_s")
    assert 10 < durations.count(None) < 40
    assert 2 < min(filter(None, durations)) < 4
    assert max(values("outage", "duration_s") + values("overrun", "duration_s")) <= 0.01
    assert set(values("task_crash", "task")) == set(study.nominal.tasks) > {"gate", "navigation"}


def test_a_hold_ends_soon_but_not_before_its_resume(study, drawn):
    for run in drawn["hold"] + drawn["retreat"] + drawn["resume"]:
        waited = run["command"][-1]["at_s"] - run["command"][0]["at_s"]
        assert 0 <= waited < run["safety"]["hold_s"] <= 1.001 * study.nominal.end_s
    assert {run["command"][0]["do"] for run in drawn["resume"]} == {"hold", "retreat"}


def test_the_keep_out_is_raised_only_while_the_chaser_is_far_outside(study):
    closing = study.nominal._replace(least_ranges_m=[1000.0] * 50 + [60.0] * 50)
    sent = [
        Upset("set", seed, study.scenario, closing).changes["command"][0] for seed in range(300)
    ]
    raised = [each for each in sent if each["name"] == "keep_out_m"]
    assert 0.4 < max(each["at_s"] for each in raised) / closing.end_s < 0.5
    assert all(50 < each["value"] <= 62.5 for each in raised)


@pytest.mark.parametrize(
    ("hours", "dead"), [(None, ["thruster_dead"]), (23, ["thruster_dead"]), (24, [])]
)
def test_what_is_covered(hours, dead):
    scenario = load_scenario(SHORT_HOP | {"safety": {"passive_hours": hours}})
    exposed = {kind for kind in KINDS if why_not_covered(kind, scenario)}
    assert exposed == {"sensor_drift", "target_manoeuvre", *dead}
