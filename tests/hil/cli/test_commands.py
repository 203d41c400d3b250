import json
from pathlib import Path

import numpy as np
import pytest
from harness import hil_cli, hil_json, sets

import hil
from fsw.build import is_compiled

QUICK = sets(["schedule.rate_hz=0.5"])


def test_version_names_the_build():
    assert ("(compiled)" if is_compiled() else "(interpreted)") in hil_cli("--version").stdout


def test_a_shown_scenario_and_a_stored_one_fly_the_same():
    assert "flyby" in hil_cli("scenarios").stdout
    Path("mine.toml").write_text(hil_cli("show", "flyby").stdout)
    first = hil_json("run", "mine.toml", *QUICK, "--seed", 4)
    folder = Path(first["out"])
    assert folder.parent == Path("runs")
    assert json.loads((folder / "summary.json").read_text()) == first
    assert hil_json("run", folder / "scenario.toml", "--seed", 4)["digest"] == first["digest"]


def test_the_folder_holds_what_the_python_call_returns():
    result = hil.run("flyby", overrides=["schedule.rate_hz=0.5"], out="run")
    for name, table in (("trajectory", result.trajectory), ("burns", result.burns)):
        stored = np.genfromtxt(f"run/{name}.csv", delimiter=",", names=True)
        assert stored.dtype.names == tuple(table)
        assert all(np.array_equal(stored[column], table[column]) for column in table)
    assert result.trajectory["t_s"][[0, -1]].tolist() == [0, result.summary["end_s"]]


def test_the_table_gives_miss_fuel_and_timing():
    shown = hil_cli("run", "flyby", *QUICK).stdout
    assert all(word in shown for word in ("complete", "miss", "fuel", "navigation", "microseconds"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "flyb"], "did you mean flyby"),
        (["run", "flyby", "--set", "chaser.mass=3"], "chaser.mass: unknown key"),
        (["run", "flyby", "--seed", "-1"], "--seed"),
        (["run", "."], "Is a directory"),
        (["montecarlo", "flyby", "--runs", "0"], "--runs"),
        (["montecarlo", "flyby"], "needs a SCENARIO and --runs"),
        (["montecarlo", "--resume", "."], "not a result folder"),
        (["show", "nothing"], "nothing"),
    ],
)
def test_bad_input_is_exit_2(arguments, message):
    done = hil_cli(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr


def test_a_folder_in_use_is_left_alone():
    Path("used").mkdir()
    Path("used/summary.json").write_text("mine")
    assert hil_cli("run", "flyby", "--out", "used").returncode == 2
    assert [path.read_text() for path in Path("used").iterdir()] == ["mine"]
