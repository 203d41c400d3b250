"""The envelope of a campaign's paths, against brute force, and through kills."""

import shutil
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from campaigns import coasting, flown, resumed
from hypothesis import given, settings
from hypothesis import strategies as st

from hil.errors import InputError
from hil.studies.campaign.envelope import CLOSEST, Envelope
from hil.studies.campaign.runs import fly_one
from hil.studies.campaign.tracing import Tracer
from hil.truth.footprint import SECTOR_RADIANS, SECTORS

SCENARIO = coasting()
SPREAD = [{"key": f"chaser.relative.r_m.{axis}", "normal": [-900, 100]} for axis in (0, 2)]


def traced(points, min_range, batch_rows=1000):
    """About a target on the inertial x axis that moves along y, so VVLH is (y, -z, -x)."""
    target, speed = np.array([7e6, 0, 0]), [0, 7500, 0]
    rows = [
        np.array([time, *(target + np.array([-z, x, -y])), *speed, *target, *speed, 500]).tolist()
        for time, (x, y, z) in enumerate(points)
    ]
    tracer = Tracer(with_path=True)
    for start in range(0, len(rows), batch_rows):
        tracer(
            SimpleNamespace(
                tables={"trajectory": rows[start : start + batch_rows]}, scenario=SCENARIO
            )
        )
    return tracer.trace(min_range)


@settings(max_examples=15)
@given(st.integers(0, 10_000))
def test_a_footprint_is_that_of_its_chords_sampled_finely(seed):
    corners = np.random.default_rng(seed).normal(0, 1000, (4, 3))
    fine = np.linspace(corners[:-1], corners[1:], 3000, axis=1).reshape(-1, 3)
    ranges, in_plane = np.linalg.norm(fine, axis=1), fine[:, 0] + 1j * fine[:, 2]
    spacing = np.linalg.norm(np.diff(fine, axis=0), axis=1).max()
    found = traced(corners, ranges.min())
    bounds = np.full((SECTORS, 2), np.nan)
    for sector, *reach in found.reaches:
        bounds[sector] = reach
    least, greatest = bounds[np.floor(np.angle(in_plane) / SECTOR_RADIANS).astype(int)].T
    assert ((least - 1e-6 <= ranges) & (ranges <= greatest + 1e-6)).all()
    # It is no wider than the samples that lie in a sector, or within their spacing of it.
    for sector, least, greatest in found.reaches[::7]:
        turned = in_plane * np.exp(-1j * (sector + 0.5) * SECTOR_RADIANS)
        near = ranges[abs(turned.imag) <= turned.real * np.tan(SECTOR_RADIANS / 2) + spacing]
        assert near.min() - spacing <= least <= greatest <= near.max() + spacing
    assert np.linalg.norm(found.closest - fine[ranges.argmin()]) < spacing


def test_a_long_run_has_a_small_footprint_however_it_is_batched():
    turn = np.linspace(0, 100, 5001)
    circle = 300 * np.column_stack([np.cos(turn), 0 * turn, np.sin(turn)])
    one, other = traced(circle, 299.9, 777), traced(circle, 299.9, 10_000)
    assert one == other
    assert (len(one.reaches), len(one.path)) == (SECTORS, 2000)
    assert np.array(one.reaches)[:, 2] == pytest.approx(300, abs=0.02)


@pytest.mark.parametrize(("aside_m", "enters"), [(600, False), (400, True)])
def test_a_fast_pass_out_of_the_plane_is_inside_the_circle_only_if_it_entered(aside_m, enters):
    # At 1 km/s the keep-out is 500 m, and the pass is between two samples. The flight computer is
    # blind, or it would stop the run.
    blind = [{"kind": "sensor_dropout", "at_s": 0}]
    row = fly_one(coasting((-3000, aside_m, 10), (1000, 0, 0), 6, fault=blind), 0)
    trace = row["trace"]
    least = min(least for _, least, _ in trace.reaches)
    assert least == row["min_range_m"] == pytest.approx(aside_m, abs=1)
    assert trace.keep_out == pytest.approx(500, abs=0.1)
    assert (least < trace.keep_out) == row["keep_out_violation"] == enters


def tables(folder):
    return {path.name: path.read_text() for path in Path(folder).glob("*.csv")}


def test_the_envelope_covers_every_run_and_a_kill_changes_no_table():
    scenario = coasting(v_m_s=(9, 0, -9), disperse=SPREAD, require={"end_s": {"max": 99}})
    rows = [fly_one(scenario, seed) for seed in range(12)]
    whole = flown(scenario, 12, "whole", lambda _, seed: rows[seed])
    least, greatest = np.full((12, SECTORS), np.inf), np.full((12, SECTORS), -np.inf)
    for seed, row in enumerate(rows):
        for sector, *ranges in row["trace"].reaches:
            least[seed, sector], greatest[seed, sector] = ranges
    for runs in (5, 12):
        envelope = Envelope(Path("whole"), runs)
        assert np.array_equal(envelope.least, least[:runs].min(axis=0))
        assert np.array_equal(envelope.greatest, greatest[:runs].max(axis=0))
    # As a kill would leave it: every other table is ahead of runs.csv, and each is torn.
    shutil.copytree("whole", "out")
    for name, text in tables("out").items():
        kept = "".join(text.splitlines(keepends=True)[: -3 if name == "runs.csv" else None])
        Path("out", name).write_text(kept + "12,3")
    assert resumed("out") == whole | {"out": "out"}
    assert tables("out") == tables("whole")


def test_damage_is_named_and_a_lost_table_claims_no_run():
    flown(coasting(disperse=SPREAD), 2)
    path = Path("out/envelope.csv")
    with path.open("a") as file:
        file.write("1,400,1,2\n")
    with pytest.raises(InputError, match=r"envelope\.csv: seed 1"):
        resumed("out")
    path.unlink()
    resumed("out", 3)
    assert [seed for seed, _ in Envelope(Path("out"), 3).rows(CLOSEST)] == [2]
