"""What users stored and wrote with a release goes on working."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from harness import hil_cli, hil_json

import hil
from fsw.build import VERSION
from hil.scenario.loader import load_scenario

RELEASE = "0.1.0"
STORED = Path(__file__).parent / RELEASE


def copy_of(name):
    return Path(shutil.copytree(STORED / name, name))


def summary_in(folder):
    return json.loads(Path(folder, "summary.json").read_text())


def lacking_keys(old, new, path=""):
    """The keys of an old JSON document that a new one has lost, or holds another type under."""
    if isinstance(old, list) and isinstance(new, list):
        return lacking_keys(old[0], new[0], f"{path}.0") if old and new else []
    if not isinstance(old, dict) or not isinstance(new, dict):
        return [] if type(old) is type(new) else [path]
    return [
        lost
        for key, value in old.items()
        for lost in (lacking_keys(value, new[key], f"{path}.{key}") if key in new else [key])
    ]


def test_its_scenarios_load():
    paths = sorted(STORED.glob("scenarios/**/*.toml"))
    assert len([load_scenario(path) for path in paths]) == 33


def test_its_program_runs():
    command = [sys.executable, "-P", STORED / "program.py"]
    now = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    then = json.loads((STORED / "program.json").read_text())
    assert lacking_keys(then, now) == []
    assert now["solvers"]["statuses"] == then["solvers"].pop("statuses")
    for name, values in then["solvers"].items():
        assert now["solvers"][name] == pytest.approx(values, rel=1e-9, abs=1e-9)
    # It raises the keep-out over its aim point, and resumes. That was wrongly accepted.
    assert "keep-out" in now["flights"]["outcomes"][3].pop()
    assert then["flights"]["outcomes"][3].pop() == ""
    for name in ("outcomes", "trajectory", "burns"):
        assert now["flights"][name] == then["flights"][name]


def test_a_new_run_folder_has_every_file_key_and_column_and_names_its_release():
    old = STORED / "run"
    hil.run(old / "scenario.toml", seed=3, out="new")
    assert {path.name for path in old.iterdir()} <= {path.name for path in Path("new").iterdir()}
    assert lacking_keys(summary_in(old), summary_in("new")) == []
    for table in old.glob("*.csv"):
        assert Path("new", table.name).read_text().split()[0] == table.read_text().split()[0]
    assert summary_in("new")["release"] == VERSION
    assert hil_cli("replay", "new").stderr == ""


def test_its_run_replays_and_says_whose_it_is():
    done = hil_cli("replay", copy_of("run"), "--json")
    assert f"recorded by release {RELEASE}" in done.stderr
    replayed = json.loads(done.stdout)
    assert (replayed["recorded_release"], replayed["release"]) == (RELEASE, VERSION)
    assert replayed["frames"] == summary_in("run")["frames"]
    # Another machine's mathematics library may round a last bit differently, but no more.
    if difference := replayed["first_difference"]:
        was, now = (
            json.loads(f"[{difference[side].strip('()')}]") for side in ("recorded", "replayed")
        )
        assert now == pytest.approx(was, rel=1e-7)


def test_its_campaign_resumes_and_says_whose_it_is():
    folder = copy_of("campaign")
    flown = (folder / "runs.csv").read_text()
    done = hil_cli("montecarlo", "--resume", folder, "--json")
    assert f"has runs of release {RELEASE}" in done.stderr
    assert (folder / "runs.csv").read_text().startswith(flown)
    again = hil_json("montecarlo", "--resume", folder, "--runs", 13)
    for summary, runs in ((json.loads(done.stdout), 12), (again, 13)):
        assert (summary["runs"], summary["failed"]) == (runs, 0)
        assert (summary["release"], summary["earlier_releases"]) == (VERSION, [RELEASE])
        assert summary.keys() >= summary_in(STORED / "campaign").keys()


def test_a_new_sweep_has_every_key_and_names_its_release():
    axis = "step.0.duration_s=100:2500:1200"
    summary = hil_json("plan", STORED / "sweep/scenario.toml", "--sweep", axis)
    assert lacking_keys(summary_in(STORED / "sweep"), summary) == []
    assert summary["release"] == VERSION


@pytest.mark.parametrize("name", ["run", "campaign", "sweep"])
def test_its_folders_are_drawn(name):
    page = Path(hil_json("report", copy_of(name))["report"]).read_text()
    assert summary_in(name)["scenario"] in page
