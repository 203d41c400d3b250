"""The report of a campaign."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from browser import Drawn, chromium, needs_browser, opened
from campaigns import coasting, flown, made_up
from harness import CHECKOUT

from hil.report.opening import write_report
from hil.results.tables import append_rows
from hil.studies.campaign.runs import VERDICT_COLUMNS, columns_of, fly_one

HOSTILE = "</script><img src=x onerror='window.ran=1'><b>"


def drawn_ranges():
    """How far from the target the envelope's points are drawn, by the name of their trace."""
    traces = Drawn("out").figures["The envelope of the paths"].data
    return {trace.name: np.hypot(trace.x, trace.y) for trace in traces}


@needs_browser
def test_it_opens_in_a_browser_with_users_text_as_text():
    def row_of(scenario, seed):
        row = fly_one(scenario, seed)
        if row["description"] == HOSTILE:
            return row | {"passed": False, "failed_checks": HOSTILE, "warnings": HOSTILE}
        return row

    spread = [
        {"key": "description", "choice": [HOSTILE, "plain"]},
        {"key": "chaser.relative.r_m.0", "uniform": [-5000, -400]},
    ]
    require = {"range_m": {"p95": 9000}, f"faults.{HOSTILE}": {"p95": 1}}
    flown(coasting(name=HOSTILE, disperse=spread, require=require), 30, row_of=row_of)
    with chromium() as browser, opened(browser, "out") as page:
        titles = set(page.locator("h2").all_inner_texts())
        assert {"Requirements", "Round the keep-out", "not passing against description"} <= titles
        assert page.locator("h1").inner_text().startswith(HOSTILE)
        assert any("</script><img" in tick for tick in page.locator(".xtick").all_text_contents())
        assert page.locator("img, b").count() == 0


@pytest.mark.parametrize("below_m", [0, 10])
def test_a_pass_through_the_keep_outs_shadow_is_drawn_outside_it(below_m):
    summary = flown(coasting((-150, 250, below_m), (15, 0, 0)), 1)
    traces = drawn_ranges()
    assert traces.pop("keep-out, 200 m") == pytest.approx(200)
    assert len(traces) == 3
    for ranges in traces.values():
        assert np.nanmin(ranges) == pytest.approx(summary["min_range_m"]["min"], rel=1e-3)


def test_an_entry_is_marked():
    flown(coasting((-50, 0, 0)), 1)
    assert drawn_ranges()["of runs that entered"] == pytest.approx(50, abs=1)


def test_an_older_folder_says_why_it_has_no_envelope():
    shutil.copytree(CHECKOUT / "tests/released/0.1.0/campaign", "out")
    html = Drawn("out").html
    assert "There is no envelope: this folder has no stored paths" in html
    assert "nothing is proved" in html


def test_a_folder_with_only_its_two_main_tables_enlarged():
    scenario = coasting(disperse=[{"key": "chaser.thrust_n", "normal": [20, 1]}])
    flown(scenario, 1)
    rows = [made_up(scenario, seed) for seed in range(1, 11_000)]
    for row in rows:
        row |= dict.fromkeys(("miss_m", "miss_x_m", "miss_y_m", "miss_z_m"), row["chaser.thrust_n"])
    for name, columns in (("runs", columns_of(scenario)), ("verdicts", VERDICT_COLUMNS)):
        append_rows(Path(f"out/{name}.csv"), ([row[each] for each in columns] for row in rows))
    html = write_report(Path("out")).read_text(encoding="utf-8")
    assert "It covers only 1 of the 11000 runs" in html
    assert "miss_m against chaser.thrust_n" in html
    assert f'"seed {max(rows[10_000:], key=lambda row: row["miss_m"])["seed"]}"' in html
    assert len(html) < 10e6


@pytest.mark.parametrize("runs", [0, 2])
def test_a_campaign_in_which_nothing_flew(runs):
    spread = [{"key": "chaser.thrust_n", "uniform": [-2, -1]}]
    flown(coasting(disperse=spread, require={"miss_m": {"p95": 1}}), runs)
    html = Drawn("out").html
    assert "<td>p95 of miss_m &lt;= 1</td><td>not judged</td>" in html
    assert "There is no envelope: none of its runs left a path" in html
