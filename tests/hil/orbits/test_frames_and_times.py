import numpy as np
import pytest
from astropy.time import Time
from orbit_answers import by_astropy, gaps
from orbit_files import STATE_KM, oem, opm, read, segment
from scipy.spatial.transform import Rotation

from hil.orbits.frames import frame_named
from hil.orbits.times import parse_instant, system_named, utc_label

EPOCH = "2020-03-01T12:00:00"


@pytest.mark.parametrize("label", ["1985-04-03T01:02:03.456", "2025-10-04T23:59:59"])
@pytest.mark.parametrize("system", ["TDB", "TCB", "TCG", "TT"])
def test_dynamical_times_agree_with_astropy(system, label):
    tai = Time(label, scale=system.lower(), precision=9).tai.isot
    assert abs(parse_instant(label, system) - parse_instant(tai, "TAI")) < 5  # ns


@pytest.mark.parametrize(
    ("system", "label", "utc"),
    [
        ("Galileo", EPOCH, "2020-03-01T11:59:42.000"),
        ("NAVIC", EPOCH, "2020-03-01T11:59:42.000"),
        ("BEIDOU", "2006-01-01T00:00:00", "2006-01-01T00:00:00.000"),  # it began equal to UTC
        ("GLONASS", "2017-01-01T02:59:60.5", "2016-12-31T23:59:60.500"),
        ("A1", EPOCH, "2020-03-01T11:59:22.9656183"),
        ("ET", "2000-01-01T12:00:00", "2000-01-01T11:58:55.816"),
    ],
)
def test_other_time_systems(system, label, utc):
    assert utc_label(parse_instant(label, system_named(system))).startswith(utc)


def test_a_lunar_ephemeris_in_tdb_starts_at_its_first_row():
    state = np.array([1900, 0, 0, 0, 1.2, 1.1])
    plan = read(oem(segment([0], [state], system="TDB", centre="Luna", frame="ICRF")), "body=moon")
    late = Time(plan["epoch"]) - Time(EPOCH, scale="tdb")
    assert 0 <= late.to_value("s") < 1.01e-6
    assert plan["target"] == pytest.approx(1e3 * state, abs=2e-3)


@pytest.mark.parametrize("system", ["UT1", "GMST", "MET", "MRT", "SCLK"])
def test_a_time_system_that_needs_more_than_the_file_is_refused_by_name(system):
    with pytest.raises(ValueError, match=f"the time system {system} is not read: it "):
        system_named(system.lower())


@pytest.mark.parametrize(
    ("frame", "names"),
    [
        ("ITRF", "GRC GTOD EFG TIRS FIXED_EARTH WGS84 DTRF2014 ITRF-93 ITRF2020 EarthFixed"),
        ("GCRF", "GCRF2 ICRF3"),
        ("EME2000", "J2000 J2000A MJ2000Eq"),
        ("ECLIPJ2000", "J2000_ECLIPTIC MJ2000Ec"),
        ("MOD", "MOD_EARTH MODEq"),
        ("TOD", "TOD_EARTH TODEq"),
        ("TEME", "TEMEOFDATE"),
    ],
)
def test_a_frame_has_many_names(frame, names):
    assert set(map(frame_named, names.split())) == {frame}


@pytest.mark.parametrize(
    "names",
    [
        "MCI ALIGN_CB FIXED_CB INERTIAL_CB MOD_CB MOE_CB TOD_CB TOE_CB",
        "MOD_MOON MOON_ME MOON_MEIAUE MOON_PA421 TOD_MOON TOE_MOON",
        "ALIGN_EARTH B1950 TRUE_ECLIPTIC UVW_GO_INERTIAL RSW_ROTATING ObjectReferenced",
    ],
)
def test_the_other_frames_of_the_registry_are_refused_by_name(names):
    for name in names.split():
        with pytest.raises(ValueError, match=f"the frame {name} is not read: "):
            frame_named(name)


def test_tdr_is_earth_fixed():
    epoch = "2024-03-01T00:00:00"  # UT1 was within 4 ms of UTC
    plan = read(opm(epoch, frame="TDR"), warning="TDR is read as ITRF.* without Earth orientation")
    assert (gaps(plan, by_astropy("ITRF", epoch, STATE_KM)) < [15, 0.02]).all()


def test_the_intermediate_frame():
    assert gaps(read(opm(frame="CIRS")), by_astropy("CIRS", EPOCH, STATE_KM))[0] < 0.05


def test_the_ecliptic():
    tilted = Rotation.from_euler("x", 23.4392911111, degrees=True).apply(STATE_KM.reshape(2, 3))
    expected = by_astropy("EME2000", EPOCH, tilted.ravel())
    assert (gaps(read(opm(frame="MJ2000Ec")), expected) < [0.05, 1e-3]).all()


@pytest.mark.parametrize(
    ("frame", "of_date"), [("MOE_EARTH", "MOD"), ("TOE_EARTH", "TOD"), ("TEMEOFEPOCH", "TEME")]
)
def test_a_frame_of_epoch_needs_its_epoch(frame, of_date):
    plan = read(opm(frame=frame) + "REF_FRAME_EPOCH = 2010-01-01T00:00:00\n")
    assert gaps(plan, by_astropy(of_date, "2010-01-01", STATE_KM))[0] < 0.05
    with pytest.raises(ValueError, match="has no REF_FRAME_EPOCH"):
        read(opm(frame=frame))
