import csv
from pathlib import Path

import ccsds_ndm
import numpy as np
import pytest
from astropy.time import Time, TimeDelta
from astropy.utils import iers
from harness import states
from oem import OrbitEphemerisMessage
from orbit_files import read
from reflown import burn_edges, long_standby_burn, reflown, times_between

import hil
from hil.orbits.reader import read_object
from hil.orbits.sources import Source
from hil.results.tables import append_rows, read_rows

iers.conf.auto_download = False


def hop(*overrides):
    return hil.run("hop", overrides=["step.0.duration_s=900", *overrides], out="run")


def rows_of(segment):
    return 1e3 * np.array([each.vector for each in segment.states])


def assert_read_well(flown, truth, times):
    """Both our reader and the oem package follow the chaser's OEM, and ours has no doubts."""
    theirs, said = OrbitEphemerisMessage.open("run/chaser.oem"), []
    ours = Source(read_object(Path("run/chaser.oem"), None), "earth", said.append)
    start = next(theirs.segments[0].states).epoch
    for time in times:
        instant = ours.epoch() + round(time * 1e9)
        fix = ours.near(instant)
        assert abs(fix.instant - instant) <= 1000  # a row that near is given as it is
        assert fix.state == pytest.approx(truth((fix.instant - ours.epoch()) / 1e9), abs=1e-3)
        found = theirs(start + TimeDelta(time, format="sec"))
        assert 1e3 * found.vector == pytest.approx(truth(time), abs=1e-3)
    assert said == []
    assert len(ccsds_ndm.from_file("run/chaser.oem").segments) == len(burn_edges(flown)) - 1


@pytest.mark.parametrize("craft", ["chaser", "target"])
def test_the_oem_package_reads_it_back_across_a_leap_second(craft):
    flown = hop("epoch=2016-12-31T23:55:00Z")
    stored, start = OrbitEphemerisMessage.open(f"run/{craft}.oem"), Time("2016-12-31T23:55:00")
    for time, state in zip(flown.trajectory["t_s"][1:-1], states(flown, craft)[1:], strict=False):
        found = stored(start + TimeDelta(time, format="sec"))
        assert 1e3 * found.vector == pytest.approx(state, abs=1e-3)
    assert rows_of(stored.segments[-1])[-1] == pytest.approx(states(flown, craft)[-1], abs=1e-6)


def test_a_segment_starts_at_each_burn_edge_and_has_the_rows_for_its_degree():
    flown = hop()
    segments = OrbitEphemerisMessage.open("run/chaser.oem").segments
    starts = Time([next(each.states).epoch for each in segments]) - Time("2024-09-30")
    assert starts.to_value("s") == pytest.approx(burn_edges(flown)[:-1], abs=1e-8)
    assert all(len(rows_of(each)) > each.metadata["INTERPOLATION_DEGREE"] for each in segments)
    assert len(OrbitEphemerisMessage.open("run/target.oem").segments) == 1
    assert_read_well(flown, reflown(flown), times_between(flown, np.array([0.05, 0.6])))


def test_the_standby_burn_is_a_segment():
    flown = long_standby_burn()
    assert_read_well(flown, reflown(flown), times_between(flown, np.array([0.02, 0.5, 0.97]))[-6:])


@pytest.mark.parametrize("stop_s", [20, 40])
def test_the_motor_has_a_segment_and_loses_mass_even_if_the_run_ends_in_its_burn(stop_s):
    with hil.Bench("fixed-impulse", out="run") as bench:
        bench.advance(stop_s)
    flown = bench.finish()
    burns = ccsds_ndm.from_file("run/burns.opm").segment.data.maneuver_parameters
    assert burns[0].man_duration == pytest.approx(min(30, stop_s - flown.burns["start_s"][0]))
    assert flown.summary["delta_v_m_s"] > 1.9 * burns[0].man_duration
    assert all(each.man_delta_mass < 0 for each in burns)
    truth = reflown(flown, is_oblate=True)
    assert_read_well(flown, truth, times_between(flown, np.array([0.1, 0.8])))


def test_a_run_that_never_starts_has_its_one_state():
    with hil.Bench("hop", out="run") as bench:
        pass
    flown = bench.finish()
    assert flown.summary["end_s"] == 0
    (only,) = OrbitEphemerisMessage.open("run/chaser.oem").segments
    assert rows_of(only)[0] == pytest.approx(states(flown, "chaser")[0], abs=1e-6)
    assert read(Path("run/chaser.oem"))["target"] == pytest.approx(rows_of(only)[0], abs=1e-6)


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
