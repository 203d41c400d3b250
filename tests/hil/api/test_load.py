"""`hil.load` on folders that are old, unfinished or damaged."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from harness import CHECKOUT
from short_hop import SHORT_HOP

import hil

RELEASED = CHECKOUT / "tests/released/0.1.0"
NOTING = """
import fsw
open("loaded", "w").close()

@fsw.step
def wait(plan: fsw.PlanBuilder, *, duration_s: float = 20.0):
    plan.coast(duration_s)
"""


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stored")
    assert hil.run(SHORT_HOP, out=folder / "run").ok
    assert hil.montecarlo(SHORT_HOP, runs=2, jobs=1, out=folder / "campaign").ok
    return folder


def test_the_folders_of_the_first_release_open_and_claim_no_verdict():
    run, campaign, sweep = (hil.load(RELEASED / name) for name in ("run", "campaign", "sweep"))
    assert (run.ok, run.status, run.summary["passed"]) == (False, "complete", None)
    assert run.relative["x_m"][[0, -1]] == pytest.approx([-420, -380], abs=0.5)
    assert (set(run.relative["step"]), len(run.records["name"])) == ({0, 1}, 0)
    assert (campaign.ok, campaign.status) == (False, "unfinished")
    assert campaign.runs["passed"].tolist() == [False] * 4
    assert campaign.runs["miss_m"].mean() == pytest.approx(0.055007908404452584)
    assert sweep.ok
    assert np.isnan(sweep.cells["delta_v_m_s"]).tolist() == [True, False, False]
    for result, said in ((run, "not judged"), (campaign, "4 of the 12"), (sweep, "2 of 3 cells")):
        assert said in repr(result)
        assert said in result._repr_html_()


def test_a_killed_run_opens_as_far_as_it_got():
    with hil.Bench(SHORT_HOP, out="live") as bench:
        bench.advance(100)
        killed = Path(shutil.copytree("live", "killed"))
    with (killed / "trajectory.csv").open("a") as file:
        file.write("101.0,4216")
    result = hil.load(killed)
    assert (result.ok, result.status) == (False, "unfinished")
    assert 40 <= result.trajectory["t_s"][-1] <= 100


@pytest.mark.parametrize(("rows", "ok"), [(0, False), (1, False), (2, True)])
def test_a_killed_campaign_is_judged_by_its_rows(stored, rows, ok):
    folder = Path(shutil.copytree(stored / "campaign", "killed"))
    summary = json.loads((folder / "summary.json").read_text())
    heading = ("format", "release", "scenario", "plugins", "seed", "planned_runs", "out")
    (folder / "summary.json").write_text(json.dumps({key: summary[key] for key in heading}))
    lines = (folder / "runs.csv").read_text().splitlines(keepends=True)
    (folder / "runs.csv").write_text("".join(lines[: rows + 1]) + "2,compl")
    result = hil.load(folder)
    assert (result.ok, len(result.to_pandas())) == (ok, rows)


def test_no_plug_in_is_run():
    Path("noting.py").write_text(NOTING)
    options = {"overrides": {"step": [{"kind": "wait"}]}, "plugins": ["noting.py"]}
    run = hil.run(SHORT_HOP, out="run", **options)
    campaign = hil.montecarlo(SHORT_HOP, runs=1, out="campaign", **options)
    Path("loaded").unlink()
    assert (hil.load("run"), hil.load("campaign")) == (run, campaign)
    assert not Path("loaded").exists()


def without_last_row(text):
    return "".join(text.splitlines(keepends=True)[:-1])


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("run/summary.json", lambda text: text[:99]),
        ("run/summary.json", lambda text: text.replace('"status"', '"state"')),
        ("run/summary.json", lambda text: text.replace('"passed": true', '"passed": "no"')),
        ("run/summary.json", lambda text: text.replace('"complete"', '"aborted"')),
        ("run/trajectory.csv", without_last_row),
        ("run/trajectory.csv", lambda text: text + text.splitlines(keepends=True)[-1]),
        ("run/relative.csv", lambda text: text.replace("\n0.0,", "\nzero,")),
        ("run/burns.csv", without_last_row),
        ("run/burns.csv", lambda text: text + "nan,1,0,0,0\n"),
        ("run/events.csv", lambda text: text[:-3]),
        ("run/navigation.csv", lambda text: ""),
        ("run/records.csv", None),
        ("campaign/summary.json", lambda text: text.replace('"seed": 0', '"seed": "0"')),
        ("campaign/runs.csv", without_last_row),
        ("campaign/runs.csv", lambda text: text.replace("complete", "refused")),
        ("campaign/runs.csv", lambda text: re.sub("complete,[^,]*", "complete,nan", text)),
        ("campaign/runs.csv", None),
        ("campaign/verdicts.csv", without_last_row),
        ("campaign/verdicts.csv", None),
    ],
)
def test_damage_is_named(stored, name, damage):
    path = Path(name)
    shutil.copytree(stored / path.parent, path.parent)
    if damage is None:
        path.unlink()
    else:
        path.write_text(damage(path.read_text()))
    with pytest.raises(ValueError, match=name):
        hil.load(path.parent)
