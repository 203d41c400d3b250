import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from harness import by_build, compiled_only, hil_cli, hil_json, scenario_file, sets, table
from playwright.sync_api import sync_playwright

import hil
from hil.report.flight import Flight
from hil.report.page import outline

NAME = "<script>window.ran = 1</script><img src=x onerror='window.ran = 1'>"
NAMED = sets([f'name="{NAME}"'])
GROUP = (
    "{kind='group', name='</script><script>ran=1</script>', step=[{kind='coast', duration_s=9}]}"
)
BROWSER = shutil.which("chromium") or shutil.which("chromium-browser")


@pytest.mark.skipif(BROWSER is None, reason="Chromium is not installed")
@pytest.mark.parametrize(
    ("command", "plots"),
    [
        (["run", "corridor-approach"], 7),
        (["run", "hop", "--set", f"step=[{GROUP}]"], 7),
        (["montecarlo", "flyby", "--runs", 6, "--set", "schedule.rate_hz=0.5"], 6),
        (["plan", "hop", "--sweep", "step.0.duration_s=1000:3000:1000"], 1),
        (
            [
                "plan",
                "hop",
                "--sweep=step.0.duration_s=1e3:3e3:1e3",
                "--sweep=step.0.to_m.0=-600:0:300",
            ],
            1,
        ),
    ],
)
@compiled_only  # the page is the same for either build
def test_a_report_in_a_browser(command, plots):
    assert "hil report out" in hil_cli(*command, *NAMED, "--out", "out").stdout
    address = Path(hil_json("report", "out")["report"]).resolve().as_uri()
    errors, requests = [], []
    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--enable-unsafe-swiftshader"]
        page = playwright.chromium.launch(executable_path=BROWSER, args=flags).new_page()
        page.on("console", lambda note: errors.append(note.text) if note.type == "error" else None)
        page.on("pageerror", lambda error: errors.append(error))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address, timeout=120_000)
        drawn = page.locator(".js-plotly-plot:has(.trace, .hm, .gl-container canvas)")
        drawn.nth(plots - 1).wait_for(timeout=120_000)
        assert drawn.count() == page.locator(".js-plotly-plot").count() == plots
        assert page.locator(".no-webgl").count() == 0
        assert page.locator("h1").inner_text().startswith(NAME)
        assert page.evaluate("window.ran") is None
    assert errors == []
    assert [url for url in requests if not url.startswith(("data:", "blob:"))] == [address]


def test_the_pictures_hold_the_runs_own_numbers():
    summary = hil.run("flyby", out="run").summary
    flight = Flight(Path("run"))
    starts, sizes = flight.ignitions()
    assert (len(starts), sizes.sum()) == (
        summary["ignitions"],
        pytest.approx(summary["delta_v_m_s"]),
    )
    assert flight.closing[1:-1] == pytest.approx(
        -np.gradient(flight.range, flight.t)[1:-1], rel=0.02
    )
    assert np.linalg.norm(summary["miss_vvlh_m"]) == pytest.approx(summary["miss_m"])
    errors = table("navigation")
    in_sigmas = np.ravel([errors[f"error_{axis}_m"] / errors["sigma_m"] for axis in "xyz"])
    assert 0.5 < in_sigmas.std() < 1.5


def test_the_path_is_in_vvlh():
    hil.run(scenario_file([{"kind": "coast", "duration_s": 1}], r_m=(-900, 50, 20)), out="run")
    assert Flight(Path("run")).r[0] == pytest.approx([-900, 50, 20])


def test_thinning_keeps_the_peaks():
    series = np.random.default_rng(0).normal(size=(2, 100_000))
    kept = outline(*series)
    assert len(kept) < 7000
    assert {*series.argmax(axis=1), *series.argmin(axis=1)} <= set(kept)


def test_ten_days_stay_under_10_mb():
    steps = [{"kind": "coast", "duration_s": 864_000}]
    orbit = {"a_km": by_build(6778, 42164), "schedule": {"cruise_hz": 0.002}}
    assert hil.run(scenario_file(steps, r_m=(-20_000, 3000, 0), **orbit), out="run").ok
    assert Path(hil_json("report", "run")["report"]).stat().st_size < 10e6


@pytest.mark.parametrize("overrides", [["step.0.to_m=[0,0,0]"], ["faults.packet_loss=1"]])
def test_a_run_that_never_flew_has_a_report(overrides):
    summary = json.loads(hil_cli("run", "hop", *sets(overrides), "--timeout", 0.2, "--json").stdout)
    html = Path(hil_json("report", summary["out"])["report"]).read_text()
    assert f'class="bad"><h1>hop: {summary["status"].replace("_", " ")}<' in html


def test_only_a_report_is_replaced_and_damage_is_named():
    hil.run("hop", overrides=["step=[{kind='coast', duration_s=9}]"], out="run")
    assert [hil_cli("report", "run").returncode for _ in range(2)] == [0, 0]
    Path("run/report.html").write_text("mine")
    assert hil_cli("report", "run").returncode == 2
    assert Path("run/report.html").read_text() == "mine"
    with open("run/trajectory.csv", "a") as file:
        file.write("1,2\n")
    assert "trajectory.csv, line" in hil_cli("report", "run", "--out", "elsewhere").stderr
    assert "no summary.json" in hil_cli("report", ".").stderr
