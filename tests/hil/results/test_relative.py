"""relative.csv."""

from pathlib import Path

import numpy as np
import pytest
from harness import scenario_file, states, table
from reference import vvlh_axes

import hil
from hil.results.relative import read_relative

STEPS = [
    {"kind": "transfer", "to_m": [-900, 200, 100], "duration_s": 700},
    {"kind": "coast", "duration_s": 900},
]


@pytest.fixture
def result():
    path = scenario_file(STEPS, (-1500, 30, 0), (0.1, 0, -0.2), a_km=9000, e=0.2)
    return hil.run(path, out="run")


def test_it_is_the_truth_in_the_turning_axes(result):
    rows, target = table("relative"), states(result, "target")
    assert ",".join(rows.dtype.names) == "t_s,x_m,y_m,z_m,vx_m_s,vy_m_s,vz_m_s,range_m,step"
    r, v = (
        np.column_stack([rows[name.format(axis)] for axis in "xyz"]) for name in ("{}_m", "v{}_m_s")
    )
    offsets = (states(result, "chaser") - target)[:, :3]
    expected = [vvlh_axes(each) @ offset for each, offset in zip(target, offsets, strict=True)]
    assert r == pytest.approx(np.array(expected), abs=1e-8)
    assert rows["range_m"] == pytest.approx(np.linalg.norm(r, axis=1), abs=1e-8)
    assert v[0] == pytest.approx([0.1, 0, -0.2], abs=1e-9)
    coasting = rows["t_s"] > 730
    slope = np.gradient(r[coasting], rows["t_s"][coasting], axis=0, edge_order=2)
    assert v[coasting] == pytest.approx(slope, abs=2e-4)


def test_each_row_has_its_step_and_a_folder_without_the_file_gives_the_same_rows(result):
    rows, changed_at = table("relative"), table("timeline")["t_s"][-1]
    assert 700 <= changed_at < 730
    assert (rows["step"] == (rows["t_s"] > changed_at)).all()
    stored = list(read_relative(Path("run")))
    Path("run/relative.csv").unlink()
    assert list(read_relative(Path("run"))) == stored
