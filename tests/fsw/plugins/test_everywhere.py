"""A step, a law and a task fly alike on every link, in campaigns and in replay."""

import csv
import json
import re
from contextlib import ExitStack
from pathlib import Path

import pytest
from harness import NOISY, OWN_PLUGINS, hil_cli, hil_json, scenario_file, shared
from wires import dask, fly_simulated, scheduler_address

import hil


def mission(step="detour", law="settle"):
    steps = [
        {"kind": step, "via_m": [-1200, 200, 200], "to_m": [-500, 0, 0]},
        {"kind": law, "to_m": [-300, 0, 0], "duration_s": 1000},
    ]
    return scenario_file(steps, errors=NOISY)


def digests(folder):
    return [
        row["digest"] for row in csv.DictReader(Path(folder, "runs.csv").read_text().splitlines())
    ]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cluster")
    with ExitStack() as stack:
        stack.enter_context(dask("scheduler", "--port", "0", "--scheduler-file", folder / "at"))
        address = scheduler_address(folder / "at")
        stack.enter_context(dask("worker", address, "--nthreads", "2", "--no-nanny", cwd=folder))
        yield address


@pytest.mark.peers
@pytest.mark.parametrize("whose", ["ours", "the interface's"])
def test_one_digest_in_process_over_a_pty_and_on_a_cluster(whose, cluster):
    if whose == "ours":
        text, path = OWN_PLUGINS.read_text(), mission()
    else:
        text = re.search("```python\n(.*?)```", shared("design/interface.md").read_text(), re.S)[1]
        path = mission("dogleg", "spring")
    Path("mine.py").write_text(text)
    flight = [path, "--plugin", "mine.py"]
    here = hil_json("run", *flight, "--out", "here")
    assert here["miss_m"] < 3.0
    assert [each["type"] for each in here["plugins"]].count("task") == 1
    assert hil_json("run", *flight, "--link", "pty", "--out", "pty")["digest"] == here["digest"]
    assert Path("pty/records.csv").read_text() == Path("here/records.csv").read_text()
    hil_json("montecarlo", *flight, "--runs", 2, "--jobs", 2, "--out", "local")
    hil_json(
        "montecarlo", *flight, "--runs", 2, "--scheduler", cluster, "--timeout", 60, "--out", "dask"
    )
    assert digests("dask") == digests("local")
    assert digests("dask")[0] == here["digest"] != digests("dask")[1]
    assert hil_json("replay", "pty", "--plugin", "mine.py")["digest"] == here["digest"]


@pytest.mark.peers
def test_a_worker_that_cannot_load_a_plug_in_says_so(cluster):
    Path("picky.py").write_text(OWN_PLUGINS.read_text() + "\nopen('scenario.toml').close()\n")
    options = ["--plugin", "picky.py", "--runs", 1, "--scheduler", cluster, "--timeout", 60]
    done = hil_cli("montecarlo", mission(), *options)
    assert done.returncode == 2
    assert re.search(r"the worker .* picky.py:\d+: FileNotFoundError", done.stderr)


def test_a_campaign_starts_each_run_afresh_and_resumes_only_with_the_same_code():
    text = "import fsw\nn = []\n@fsw.law\ndef once(now):\n    n.append(1)\n"
    Path("once.py").write_text(text + "    return (0.1, 0, 0) if len(n) == 1 else None\n")
    plugin = ["--plugin", "once.py"]
    hil_json(
        "montecarlo",
        scenario_file([{"kind": "once"}]),
        *plugin,
        "--runs",
        2,
        "--jobs",
        1,
        "--out",
        "a",
    )
    summary = hil_json("montecarlo", "--resume", "a", *plugin, "--plugin", OWN_PLUGINS, "--runs", 3)
    assert (summary["runs"], summary["ignitions"]["min"], len(summary["plugins"])) == (3, 1, 1)
    Path("once.py").write_text(text)
    done = hil_cli("montecarlo", "--resume", "a", *plugin, "--runs", 4)
    assert (done.returncode, "not the same" in done.stderr, len(digests("a"))) == (2, True, 3)


def test_a_replay_shows_where_a_changed_law_differs():
    path = scenario_file([{"kind": "settle", "to_m": [-1990, 0, 0], "duration_s": 30}])
    hil.run(path, plugins=[OWN_PLUGINS], out="run")
    Path("changed.py").write_text(OWN_PLUGINS.read_text().replace("gain * (p", "2 * gain * (p"))
    done = hil_cli("replay", "run", "--plugin", "changed.py", "--json")
    assert (done.returncode, "its file is not the same" in done.stderr) == (1, True)
    assert json.loads(done.stdout)["first_difference"]["packet"] == "Answer"


def test_in_real_time_and_its_replay():
    path = scenario_file(
        [{"kind": "settle", "to_m": [-1980, 0, 0], "duration_s": 600}], errors=NOISY
    )
    summary = fly_simulated(path, plugins=[OWN_PLUGINS])
    assert (summary["status"], summary["miss_m"] < 1.0) == ("complete", True)
    assert hil_json("replay", "run", "--plugin", OWN_PLUGINS)["identical"]


def test_a_plan_says_what_it_cannot_know():
    flight = [mission(), "--plugin", OWN_PLUGINS]
    plan = hil_json("plan", *flight)
    assert [step["kind"] for step in plan["steps"] + plan["unplanned"]] == ["detour", "settle"]
    assert plan["steps"][0]["end_r_m"] == pytest.approx([-500, 0, 0], abs=1e-3)
    assert "step 1 (settle) is a law, and cannot be planned" in plan["caveat"]
    assert "planned only in part" in hil_cli("plan", *flight).stdout
    assert "is a law" in hil_cli("plan", *flight, "--sweep", "step.1.gain=0.01:0.02:0.01").stderr
    inside = [
        "--set",
        "chaser.relative.r_m=[-150,0,0]",
        "--set",
        "step=[{kind='settle',to_m=[0,0,0],duration_s=9}]",
    ]
    assert "keep-out" in hil_json("plan", *flight, *inside, status=1)["reason"]
