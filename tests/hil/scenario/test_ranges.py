"""Missions that are too long, and numbers that are out of range."""

import math
import re
from pathlib import Path

import pytest
from harness import plan_of, scenario_file
from reference import MU

import fsw
import hil
from fsw.astro.propagation import period
from hil.cli.parser import build_parser
from hil.errors import InputError
from hil.scenario.bundle import bundled
from hil.scenario.loader import load_scenario, load_stored_scenario
from hil.scenario.start import initial_states
from hil.scenario.uplink import as_uplinked

GEO_DAY = math.tau * math.sqrt(42164e3**3 / MU)
ENDLESS = ["1e308", "-1e999", "nan", "inf", "9" * 400, "-" + "9" * 5000, "0x" + "f" * 5000]
ELLIPSE = {"kind": "safety_ellipse", "radial_m": 1000}
TEARDROP = {"kind": "teardrop_flyaround", "cusp_z_m": 500, "loops": 1000}


@pytest.mark.parametrize(
    ("step", "key", "seconds"),
    [
        (ELLIPSE | {"laps": 400}, "laps", 400.25 * GEO_DAY),
        (
            {"kind": "forced_flyaround", "radius_m": 500, "laps": 4, "speed_up": 0.01},
            "laps",
            400 * GEO_DAY,
        ),
        (TEARDROP | {"revisit_s": 5e4}, "loops", 5e7),
        (
            {"kind": "fixed_follow", "x_m": 900, "duration_s": 1e7, "transfer_s": 3e7},
            "transfer_s",
            4e7,
        ),
        (
            {"kind": "group", "repeat": 16, "step": [{"kind": "los_departure", "hops": 50}]},
            "step.0.hops",
            400 * GEO_DAY,
        ),
        (
            {
                "kind": "group",
                "repeat": 20,
                "step": [{"kind": "corridor_approach", "holds_m": [90, 50], "hold_s": 1e6}],
            },
            "step.0.hold_s",
            4e7,
        ),
    ],
)
def test_the_limit_on_time_counts_laps_loops_hops_and_holds(step, key, seconds):
    with pytest.raises(InputError, match=re.escape(f"step.0.{key}: ")) as error:
        load_scenario(scenario_file([step], a_km=42164))
    assert f"add up to {seconds:.4g} s" in str(error.value)


def test_so_does_the_limit_on_frames_but_a_stored_scenario_still_opens():
    path = scenario_file([ELLIPSE | {"laps": 200}], a_km=42164, schedule={"cruise_hz": 10})
    with pytest.raises(InputError, match=r"step.0.laps: the mission needs 1.73e\+08 frames"):
        load_scenario(path, ["schedule.rate_hz=10"])
    scenario_file([ELLIPSE | {"laps": 1000}], a_km=42164)
    assert load_stored_scenario(Path(), None).step[0]["laps"] == 1000


def test_a_commanded_hold_counts_if_it_comes_in_time():
    def held_at(time):
        commands = [{"at_s": time, "do": "hold"}, {"at_s": 1e8, "do": "resume"}]
        return scenario_file([{"kind": "coast", "duration_s": 100}], command=commands)

    with pytest.raises(InputError, match=r"command.1.at_s: .* 1e\+08 s"):
        load_scenario(held_at(50))
    assert len(load_scenario(held_at(200)).command) == 2


@pytest.mark.parametrize(
    "name",
    [
        "circling-follow",
        "fixed-hover",
        "forced-flyaround",
        "inspection-pass",
        "los-departure",
        "safety-ellipse",
        "teardrop-flyaround",
        "teardrop-hover",
    ],
)
def test_the_declared_times_are_those_of_the_plan(name):
    scenario = load_scenario(name)
    orbit = period(MU, *initial_states(scenario)[0])
    (step,) = as_uplinked(scenario).steps
    assert sum(step.kind.times(step, orbit).values()) == pytest.approx(
        plan_of(name)["end_s"], rel=1e-3
    )


def is_plain(message, key):
    return key in message and len(message) < 200 and not re.search(r"\d{62}", message)


@pytest.mark.parametrize(
    "key",
    [
        "format",
        "chaser.fuel_kg",
        "schedule.overrun_limit",
        "chaser.relative.r_m.0",
        "step.0.duration_s",
        "step.0.to_m.0",
        "step.0.stop",
    ],
)
def test_an_endless_number_in_a_setting(key):
    for number in ENDLESS:
        with pytest.raises(InputError) as error:
            load_scenario("hop", [f"{key}={number}"])
        assert is_plain(str(error.value), key.removesuffix(".0").split(".")[-1]), error.value


def test_an_endless_number_in_a_file():
    for number in ENDLESS:
        Path("long.toml").write_text(f"{bundled()['hop'].read_text()}tolerance_m = {number}\n")
        with pytest.raises(InputError) as error:
            load_scenario("long.toml")
        assert is_plain(str(error.value), "step.0.tolerance_m: must be"), error.value


@pytest.mark.parametrize(
    "flag",
    [
        "run --seed=",
        "run --speed=",
        "run --baud=",
        "run --timeout=",
        "timing --seconds=",
        "montecarlo --runs=",
        "montecarlo --jobs=",
        "plan --sweep=a=0:1:",
    ],
)
def test_an_endless_number_in_an_option(flag, capsys):
    command, option = flag.split()
    for number in [*ENDLESS[:5], "9" * 5000]:
        with pytest.raises(SystemExit, match="2"):
            build_parser().parse_args([command, "hop", option + number])
        line = capsys.readouterr().err.splitlines()[-1]
        assert is_plain(line, option.split("=")[0]), line
        assert "must be" in line


@pytest.mark.parametrize("number", [1e308, math.nan, math.inf, 10**400, -(10**5000)], ids=range(5))
def test_an_endless_number_in_a_call(number):
    calls = {
        name: lambda name=name: hil.run("hop", **{name: number})
        for name in ("seed", "baud", "speed")
    }
    calls["dt"] = lambda: fsw.propagate_kepler(MU, (7e6, 0, 0), (0, 7e3, 0), number)
    calls["r must be three"] = lambda: fsw.propagate_kepler(MU, [number] * 4, (0, 7e3, 0), 1)
    for name, call in calls.items():
        with pytest.raises(ValueError, match=f"^{name}") as error:
            call()
        assert is_plain(str(error.value), name), error.value


def test_a_tiny_bit_error_rate_flips_nothing():
    path = scenario_file([{"kind": "coast", "duration_s": 1}], faults={"bit_error_rate": 5e-324})
    assert hil.run(path).summary["faults"] == {"bit_error_rate": 0}
