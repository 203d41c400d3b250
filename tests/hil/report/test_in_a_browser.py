"""Every kind of report in headless Chromium."""

import json
from pathlib import Path

import numpy as np
import pytest
from browser import chromium, needs_browser, opened
from harness import hil_cli, scenario_file, sets, table

pytestmark = needs_browser

NAME = "<script>window.ran = 1</script><img src=x onerror='window.ran = 1'>"
NAMED = sets([f'name="{NAME}"'])
TEXT = "</script><img src=x onerror=ran=1><b>$x$ %{x} &lt;"
PLUGINS = f"""
import fsw

@fsw.task(period_s=5, budget_us=500)
def note(now):
    now.record({TEXT!r}, 1.0)

@fsw.step
def noted(plan, *, word: str = ""):
    plan.leg((-1500, 0, 0), 1500)
    plan.stop()

@fsw.step
def never(plan):
    raise ValueError({TEXT!r})
"""
GROUP = {"kind": "group", "name": TEXT, "step": [{"kind": "noted"}]}
COVERED_LEGENDS = """[...document.querySelectorAll(".js-plotly-plot:has(.legend)")].filter(plot =>
    plot.querySelector(".modebar").getBoundingClientRect().bottom
    > plot.querySelector(".legend").getBoundingClientRect().top).length"""
MARKERS = """[...document.querySelectorAll(".group .js-plotly-plot")].map(plot => {
    const { x, y, z } = plot._fullData.find(trace => trace.name === "chaser now");
    return [x[0], (z ?? y)[0]] })"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


def store(command, steps, *options, **tables):
    Path("mine.py").write_text(PLUGINS)
    scenario = scenario_file(steps, **tables)
    hil_cli(command, scenario, "--plugin", "mine.py", *options, *NAMED, "--out", "out")


@pytest.mark.parametrize(
    ("command", "plots", "width"),
    [
        (["run", "corridor-approach"], 10, 1300),
        (["plan", "corridor-approach"], 4, 700),
        (["montecarlo", "flyby", "--runs", 6, "--set", "schedule.rate_hz=0.5"], 6, 1300),
        (["plan", "hop", "--sweep", "step.0.duration_s=1000:3000:1000"], 1, 700),
        (
            [
                "plan",
                "hop",
                "--sweep=step.0.duration_s=1e3:3e3:1e3",
                "--sweep=step.0.to_m.0=-600:0:300",
            ],
            1,
            1300,
        ),
    ],
)
def test_a_report_fits_its_window_and_no_toolbar_covers_a_legend(browser, command, plots, width):
    assert "hil report out" in hil_cli(*command, *NAMED, "--out", "out").stdout
    with opened(browser, "out", width) as page:
        assert page.locator("h1").inner_text().startswith(NAME)
        assert page.locator(".js-plotly-plot").count() >= plots
        assert page.evaluate(COVERED_LEGENDS) == 0
        assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_users_text_in_a_run_is_text(browser):
    disperse = [{"key": "step.0.step.0.word", "choice": [TEXT]}]
    store("run", [GROUP | {"step": [{"kind": "noted", "word": "a"}]}], disperse=disperse)
    with opened(browser, "out") as page:
        assert TEXT in page.locator("output").inner_text()
        for title in ("Drawn for this seed", "Events"):
            assert TEXT in page.locator(f"section:has(h2:text-is('{title}')) table").inner_text()
        assert page.locator("section:has(h2:text-is('Records')) .ytitle").text_content() == TEXT
        events = page.locator("section:has(h2:text('modes and events')) .js-plotly-plot")
        events.evaluate(
            """(plot) => Plotly.Fx.hover(plot, [{curveNumber: 2,
                pointNumber: plot.data[2].hovertext.findIndex(text => text.includes("noted"))}])"""
        )
        assert TEXT in events.locator(".hovertext").text_content()
        assert page.locator("main img, main b").count() == 0


@pytest.mark.parametrize("options", [[], ["--sweep", "chaser.thrust_n=10:20:10"]])
def test_users_text_in_a_refusal_is_text(browser, options):
    store("plan", [GROUP, {"kind": "never"}], *options)
    summary = json.loads(Path("out/summary.json").read_text())
    reason = summary["cells"][0]["reason"] if options else summary["reason"]
    with opened(browser, "out") as page:
        assert TEXT in reason
        assert reason in page.locator("main").inner_text()
        assert TEXT in page.locator("table").first.inner_text()
        assert page.locator("main img, main b").count() == 0


def test_the_slider_and_play_move_the_chaser(browser):
    steps = [
        {"kind": "coast", "duration_s": 100},
        {"kind": "hop", "to_m": [-500, 0, 0], "duration_s": 2000},
    ]
    store("run", steps)
    truth = table("relative", "out")

    def check_markers(page):
        time = float(page.locator("input").input_value())
        there = [np.interp(time, truth["t_s"], truth[axis]) for axis in ("x_m", "z_m")]
        assert np.array(page.evaluate(MARKERS)) == pytest.approx(np.array([there] * 2), abs=0.02)
        assert f"t = {time:.1f} s" in page.locator("output").inner_text()
        return time

    with opened(browser, "out") as page:
        dot = page.locator(".group .scatterlayer .trace").last.locator(".point")
        assert (check_markers(page), "(coast)" in page.locator("output").inner_text()) == (0, True)
        began = dot.bounding_box()["x"]
        page.locator("input").click()  # in its middle
        middle = check_markers(page)
        assert middle == pytest.approx(truth["t_s"][-1] / 2, rel=0.05)
        assert "step 1 (hop)" in page.locator("output").inner_text()
        assert dot.bounding_box()["x"] > began + 50

        stood = page.evaluate(MARKERS)[1][0]
        page.get_by_role("button", name="Play").dispatch_event("click")
        page.wait_for_function(f"{MARKERS}[1][0] > {stood + 20}")
        page.locator(".player button").evaluate("it => it.textContent === 'Pause' && it.click()")
        assert check_markers(page) > middle

        page.locator("input").press("End")
        assert check_markers(page) == pytest.approx(truth["t_s"][-1])
        page.get_by_role("button", name="Play").dispatch_event("click")
        assert float(page.locator("input").input_value()) < truth["t_s"][-1]
