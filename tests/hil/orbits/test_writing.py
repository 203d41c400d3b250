import csv
from pathlib import Path

import ccsds_ndm
import numpy as np
import pytest
from astropy.time import Time
from astropy.utils import iers
from harness import states
from oem import OrbitEphemerisMessage
from orbit_files import read

import hil
from hil.results.tables import append_rows, read_rows

iers.conf.auto_download = False


def hop(*overrides):
    return hil.run("hop", overrides=["step.0.duration_s=900", *overrides], out="run")


@pytest.mark.parametrize("craft", ["chaser", "target"])
def test_the_oem_package_reads_it_back_across_a_leap_second(craft):
    flown = hop("epoch=2016-12-31T23:55:00Z")
    stored = OrbitEphemerisMessage.open(f"run/{craft}.oem").states
    assert 1e3 * np.array([each.vector for each in stored]) == pytest.approx(
        states(flown, craft), abs=1e-6
    )
    elapsed = Time([each.epoch for each in stored]) - Time("2016-12-31T23:55:00")
    assert elapsed.to_value("s") == pytest.approx(flown.trajectory["t_s"], abs=1e-6)


def test_it_interpolates_between_its_states_as_it_says():
    hop()
    with hil.Bench("hop", overrides=["step.0.duration_s=900"]) as bench:
        bench.advance(9)
    truth = states(bench.finish(), "chaser")[-1]
    epoch = Time("2024-09-30T00:00:09")
    assert 1e3 * OrbitEphemerisMessage.open("run/chaser.oem")(epoch).position == pytest.approx(
        truth[:3], abs=5e-3
    )
    ours = read(Path("run/chaser.oem"), f"epoch={epoch}")["target"]
    assert ours == pytest.approx(truth, abs=5e-3)


def test_the_opm_holds_every_burn():
    flown = hop()
    data = ccsds_ndm.from_file("run/burns.opm").segment.data
    burns = data.maneuver_parameters
    assert 1e3 * data.state_vector.x == pytest.approx(flown.trajectory["chaser_x_m"][0], abs=1e-6)
    assert [1e3 * each.man_dv_3 for each in burns] == pytest.approx(flown.burns["dvz_m_s"])
    assert [each.man_duration for each in burns] == pytest.approx(flown.burns["duration_s"])
    assert [each.man_delta_mass for each in burns] == pytest.approx(
        -20 / (290 * 9.80665) * flown.burns["duration_s"]
    )


def test_keys_are_in_order_and_users_text_adds_none():
    hop(r'name="a\nMETA_START\tb"', r'chaser.name="Sondé\r\nREF_FRAME = ITRF"')
    for craft, name in (("chaser", "Sonde REF_FRAME = ITRF"), ("target", "TARGET")):
        text = Path(f"run/{craft}.oem").read_text()
        keys = [line.split()[0] for line in text.split("\nMETA_ST")[1].splitlines()[1:]]
        assert " ".join(keys) == (
            "OBJECT_NAME OBJECT_ID CENTER_NAME REF_FRAME TIME_SYSTEM START_TIME STOP_TIME "
            "INTERPOLATION INTERPOLATION_DEGREE"
        )
        assert "\t" not in text
        assert ccsds_ndm.from_file(f"run/{craft}.oem").segments[0].metadata.object_name == name


def test_a_spreadsheet_gets_no_formula():
    texts = ["=1+1", " @x", "'-a", 'one, "two"', "'plain"]
    append_rows(Path("a.csv"), [["text", "number"], *([text, -1.5] for text in texts)])
    with open("a.csv") as file:
        assert [row[0] for row in csv.reader(file)][1:4] == ["'=1+1", "' @x", "''-a"]
    assert list(read_rows(Path("a.csv"), [])) == [{"text": t, "number": "-1.5"} for t in texts]
