"""Orekit reads what a run writes, and reads other people's files as we do."""

from datetime import date
from pathlib import Path

import erfa
import numpy as np
import pytest
from harness import scenario_file
from orbit_files import opm, read
from reflown import burn_edges, long_standby_burn, reflown, times_between

import hil

pytestmark = pytest.mark.peers

# Close to both ends, where a polynomial is worst, and all through the middle.
SHARES = np.array([1e-4, 0.003, *np.linspace(0.011, 0.989, 41), 0.997, 1 - 1e-4])


def leap_second_table():
    """ERFA's leap seconds since 1972, in the layout of the US Naval Observatory."""
    for year, month, seconds in erfa.leap_seconds.get():
        if year >= 1972:
            day, julian = date(year, month, 1), sum(erfa.cal2jd(year, month, 1))
            yield (
                f" {year} {day.strftime('%b').upper()}  1 =JD {julian:.1f}  "
                f"TAI-UTC= {seconds:11.7f} S + (MJD - 41317.) X 0.0      S\n"
            )


def add_body(name, mu, distance):
    """Orekit wants a place for the centre of a frame. States in that frame do not depend on it."""
    from jpype import JProxy
    from org.hipparchus.geometry.euclidean.threed import Vector3D
    from org.orekit.bodies import CelestialBody, CelestialBodyFactory, CelestialBodyLoader
    from org.orekit.frames import Frame, FramesFactory, Transform
    from org.orekit.time import AbsoluteDate
    from org.orekit.utils import TimeStampedPVCoordinates

    shift = Transform(AbsoluteDate.J2000_EPOCH, Vector3D(distance, 0.0, 0.0))
    frame = Frame(FramesFactory.getGCRF(), shift, f"{name}/ICRF", True)
    methods = {"getName": lambda: name, "getGM": lambda: mu, "getIcrfAlignedFrame": lambda: frame}
    methods["getPVCoordinates"] = lambda at, other: frame.getTransformTo(
        other, at
    ).transformPVCoordinates(TimeStampedPVCoordinates(at, Vector3D.ZERO, Vector3D.ZERO))
    if "barycenter" in name:  # the only body whose own axes are ICRF's
        methods["getInertiallyOrientedFrame"] = lambda: frame
    body = JProxy(CelestialBody, dict=methods)
    loader = JProxy(CelestialBodyLoader, dict={"loadCelestialBody": lambda _: body})
    CelestialBodyFactory.addCelestialBodyLoader(name, loader)


@pytest.fixture(scope="module")
def orekit(tmp_path_factory):
    """Orekit's parser of a file, by the file's ending."""
    import orekit_jpype

    orekit_jpype.initVM()
    from java.io import File
    from org.orekit.data import DataContext, DataSource, DirectoryCrawler
    from org.orekit.files.ccsds.ndm import ParserBuilder

    data = tmp_path_factory.mktemp("orekit")
    (data / "tai-utc.dat").write_text("".join(leap_second_table()))
    DataContext.getDefault().getDataProvidersManager().addProvider(
        DirectoryCrawler(File(str(data)))
    )
    add_body("Earth", 3.986004418e14, 0.0)
    add_body("Moon", 4.9028e12, 3.844e8)
    add_body("solar system barycenter", 1.33e20, 1.496e11)  # it asks for this on meeting ICRF

    def parse(path):
        builder = ParserBuilder()
        parser = builder.buildOemParser() if path.endswith(".oem") else builder.buildOpmParser()
        # The virtual machine does not follow Python from one folder to the next.
        return parser.parseMessage(DataSource(str(Path(path).resolve())))

    return parse


def as_array(motion):
    return np.array([*motion.getPosition().toArray(), *motion.getVelocity().toArray()])


def lunar_capture():
    return hil.run("lunar-capture", out="run"), "moon", False


def motor():
    return hil.run("fixed-impulse", out="run"), "earth", True


def slow_transfer():
    """Burns of minutes on an ellipse, across a leap second."""
    path = scenario_file(
        [{"kind": "hop", "to_m": [-3000, 0, 0], "duration_s": 3000}],
        r_m=(-60_000, 0, 8000),
        a_km=9000,
        e=0.2,
        epoch="2016-12-31T23:58:30Z",
        chaser={"thrust_n": 60, "isp_s": 70},
        truth={"forces": ["j2"]},
        errors={"thrust_scale": 0.02, "pointing_deg": 0.5},
    )
    return hil.run(path, out="run"), "earth", True


def standby_burn():
    return long_standby_burn(), "earth", False


@pytest.mark.parametrize("flight", [lunar_capture, slow_transfer, motor, standby_burn])
def test_it_reads_our_oem_to_a_centimetre_between_rows(orekit, flight):
    flown, body, is_oblate = flight()
    assert flown.burns["duration_s"].sum() > 30
    (craft,) = orekit("run/chaser.oem").getSatellites().values()
    start, frame, theirs = (
        craft.getStart(),
        craft.getSegments()[0].getFrame(),
        craft.getPropagator(),
    )
    starts = [segment.getStart().durationFrom(start) for segment in craft.getSegments()]
    assert starts == pytest.approx(burn_edges(flown)[:-1], abs=1e-8)
    truth, times = reflown(flown, body, is_oblate), times_between(flown, SHARES)
    gaps = [
        as_array(theirs.getPVCoordinates(start.shiftedBy(float(time)), frame)) - truth(time)
        for time in times
    ]
    position, velocity = np.linalg.norm(np.reshape(gaps, (-1, 2, 3)), axis=2).max(axis=0)
    print(
        f"{flight.__name__}: {flown.burns['duration_s'].sum():.0f} s of burns, {len(starts)} "
        f"segments, {len(times)} times: {position:.1e} m, {velocity:.1e} m/s"
    )
    assert position < 0.01
    assert velocity < 1e-4


def test_it_reads_the_motors_burn_as_a_loss_of_mass(orekit):
    flown, *_ = motor()
    burns = list(orekit("run/burns.opm").getManeuvers())
    assert [each.getDV().getZ() for each in burns] == pytest.approx(flown.burns["dvz_m_s"])
    assert all(each.getDeltaMass() < 0 for each in burns)


@pytest.mark.parametrize(
    ("frame", "system"),
    [(frame, "UTC") for frame in ("EME2000", "TOD", "TEME", "TDR", "GRC", "GTOD", "ITRF2014")]
    + [("GCRF", system) for system in ("TAI", "TT", "GPS", "TDB", "TCB", "TCG")],
)
def test_it_reads_frames_and_time_systems_as_we_do(orekit, frame, system):
    """Neither side has Earth orientation data here."""
    from org.orekit.frames import FramesFactory
    from org.orekit.time import AbsoluteDate, TimeScalesFactory

    header = "\nCREATION_DATE = 2020-01-01T00:00:00\nORIGINATOR = TEST\n"
    Path("a.opm").write_text(opm(frame=frame, system=system).replace("\n", header, 1))
    message = orekit("a.opm")
    ours = read(Path("a.opm"), warning="orientation|^$")
    turn = (
        message.getMetadata().getFrame().getTransformTo(FramesFactory.getGCRF(), message.getDate())
    )
    gap = as_array(turn.transformPVCoordinates(message.getPVCoordinates())) - ours["target"]
    late = AbsoluteDate(ours["epoch"], TimeScalesFactory.getUTC()).durationFrom(message.getDate())
    print(f"{frame} {system}: {np.linalg.norm(gap[:3]):.1e} m, {late:.1e} s")
    # Its TEME is of the 1980 nutation, and its TDB has two terms of the series, good to 50 us.
    assert np.linalg.norm(gap[:3]) < (3 if frame == "TEME" else 0.05)
    assert np.linalg.norm(gap[3:]) < 3e-3
    if system == "TCB":
        late += 6.55e-5  # it leaves out the constant of TDB's definition, which astropy has
    assert abs(late) < (5e-5 if system in ("TDB", "TCB") else 1.1e-6)


@pytest.mark.parametrize(
    ("system", "scale"),
    [("GALILEO", "GST"), ("BEIDOU", "BDT"), ("GLONASS", "GLONASS"), ("NAVIC", "NavIC")],
)
def test_it_has_the_same_navigation_times(orekit, system, scale):
    from org.orekit.time import AbsoluteDate, TimeScalesFactory

    theirs = AbsoluteDate("2020-03-01T01:00:00", getattr(TimeScalesFactory, f"get{scale}")())
    ours = read(opm("2020-03-01T01:00:00", system=system))["epoch"]
    assert AbsoluteDate(ours, TimeScalesFactory.getUTC()).durationFrom(theirs) == 0
