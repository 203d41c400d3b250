"""Ways to drive the product."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import tomli_w

from fsw.build import is_compiled
from hil.scenario.loader import load_scenario
from hil.studies.plan import plan_scenario

CHECKOUT = Path(__file__).parents[2]
ERROR_FREE = ["errors={}"]
OWN_PLUGINS = CHECKOUT / "tests/support/own_plugins.py"
NOISY = {"position_m": 0.5, "velocity_m_s": 0.005, "thrust_scale": 0.02, "pointing_deg": 0.5}

compiled_only = pytest.mark.skipif(not is_compiled(), reason="needs the compiled build")


def by_build(compiled, interpreted):
    """A sample size that keeps either build's test run short."""
    return compiled if is_compiled() else interpreted


def shared(relative):
    path = CHECKOUT.parent / "shared" / relative
    if not path.exists():
        pytest.skip(f"the reference file ../shared/{relative} is absent")
    return path


def command(program, *arguments):
    return [sys.executable, "-P", "-m", program, *map(str, arguments)]


def hil_cli(*arguments, **options):
    done = subprocess.run(
        command("hil", *arguments), capture_output=True, text=True, timeout=900, **options
    )
    assert "Traceback" not in done.stderr
    assert "internal error" not in done.stderr
    return done


def hil_json(*arguments, status=0, **options):
    done = hil_cli(*arguments, "--json", **options)
    assert done.returncode == status, done.stderr
    return json.loads(done.stdout)


def sets(overrides):
    return [word for override in overrides for word in ("--set", override)]


def scenario_file(steps, r_m=(-2000, 0, 0), v_m_s=(0, 0, 0), a_km=6778.137, e=0.0, **tables):
    """Writes a scenario into the test's folder. Tables are merged into the defaults."""
    document = {
        "format": 1,
        "target": {"elements": {"a_km": a_km, "e": e, "i_deg": 30}},
        "chaser": {"relative": {"r_m": list(r_m), "v_m_s": list(v_m_s)}},
        "schedule": {"rate_hz": 1, "cruise_hz": 0.02},
        "step": steps,
    }
    for name, table in tables.items():
        document[name] = document.get(name, {}) | table if isinstance(table, dict) else table
    path = Path("scenario.toml")
    path.write_text(tomli_w.dumps(document))
    return path


def states(result, craft):
    """One craft's rows of a run's trajectory, as an (n, 6) array."""
    names = ("x_m", "y_m", "z_m", "vx_m_s", "vy_m_s", "vz_m_s")
    return np.column_stack([result.trajectory[f"{craft}_{name}"] for name in names])


def cases(name):
    return json.loads(shared(f"cases/{name}.json").read_text())


def edge_cases(kind):
    return [
        case for fault in cases("edge-cases") for case in fault["cases"] if case["kind"] == kind
    ]


def plan_of(scenario, *overrides):
    return plan_scenario(load_scenario(scenario, overrides), in_full=False)


def relative_error(found, expected):
    return np.linalg.norm(np.subtract(found, expected)) / np.linalg.norm(expected)


def events(folder="run"):
    return Path(folder, "events.csv").read_text()


def table(name, folder="run"):
    return np.genfromtxt(Path(folder, f"{name}.csv"), delimiter=",", names=True, ndmin=1)
