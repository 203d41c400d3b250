import json
from importlib.resources import files
from pathlib import Path

import numpy as np
import pytest
from astropy.time import Time
from harness import hil_cli
from orbit_answers import by_astropy, gaps
from orbit_files import OMM_KEYS, OTHER_TLE, TLE, read
from sgp4.api import WGS72, Satrec
from sgp4.io import fix_checksum

from hil.errors import InputError
from hil.orbits.names import records_of
from hil.orbits.times import julian_utc
from hil.orbits.tle import parse_tle, tle_epoch, tle_satellite


def edited(*changes, text=TLE):
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return "".join(f"{fix_checksum(line)}\n" for line in text.splitlines())


def omm(**keys):
    return json.dumps(OMM_KEYS | keys)


def assert_same(record, first, second):
    expected = Satrec.twoline2rv(first, second, WGS72)
    assert tle_satellite(record).sgp4_tsince(15.0) == expected.sgp4_tsince(15.0)
    day, fraction = julian_utc(tle_epoch(record))
    assert (day - expected.jdsatepoch) + (fraction - expected.jdsatepochF) == pytest.approx(
        0, abs=1e-10
    )


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("\n".join(line[:68] for line in TLE.splitlines()), TLE),
        ("\n".join(line[:63] for line in TLE.splitlines()), TLE),
        (TLE.replace("\n", "    0.0  1440.0\n"), TLE),
        (edited(("43737", "T0000")), TLE),
        (edited(("1 43737", "1   737"), ("2 43737", "2 00737")), TLE),
        (edited(("43737", "     ")), TLE),
        (edited(("U 18096U  ", " " * 10)), TLE),
        (edited(("18096U  ", "18 96  U")), TLE),
        (edited((" .00314780  00000+0", " " * 19), (" 0  999", " " * 7)), TLE),
        (edited((" .00314780  00000+0  18505", "+.00314780 +00000 0 +18505")), TLE),
        (edited((" 97.3248", "097.3248"), ("0005801", "   5801")), TLE),
        (edited((" 18505-2", " " * 8)), edited((" 18505-2", " 00000-0"))),
        (edited((" 12.1809", " 12.18  ")), edited((" 12.1809", " 12.1800"))),
        (edited(("23104.", "03  4.")), edited(("23104.", "03004."))),
        *[(edited(change),) * 2 for change in [("23104", "19366"), ("23104", "23000")]],
        (edited((" 12.1809", "-12.1809")),) * 2,
        (edited(("15.77", "  .77")), edited(("15.77", " 0.77"))),
        (edited((" 18505-2", "87000-10")), edited((" 18505-2", " 08700-9"))),
    ],
    ids=range(19),
)
def test_a_loosely_written_tle_gives_what_the_library_does(text, plain):
    (record,) = parse_tle(text)
    assert_same(record, *plain.splitlines())


def test_a_digit_lost_from_the_mean_motion_is_not_taken_for_a_missing_checksum():
    read(TLE.replace("15.7735", "15.735"), warning="line 2 of the TLE is one character short")


def test_the_librarys_verification_file_is_read():
    records = parse_tle(files("sgp4").joinpath("SGP4-VER.TLE").read_text())
    assert len(records) > 30
    for record in records:
        if record.fields["NORAD_CAT_ID"] in ("33333", "33334", "33335"):  # made up, and left so
            with pytest.raises(ValueError, match=r"bad checksum.*delete that last digit"):
                tle_satellite(record)
        else:
            assert_same(record, record.fields["LINE1"], record.fields["LINE2"])


CATALOGUE = (
    f"DEMISS 2\n{OTHER_TLE}ISS (PROBE-1)\n{TLE}"
    f"0 UNNAMED\n{edited(('43737', 'T0001'), ('18096U', ' ' * 6))}"
    f"OLD\n{edited(('43737', '00900'), ('18096U', '64063C'))}"
)


@pytest.mark.parametrize(
    ("name", "spellings"),
    [
        ("ISS (PROBE-1)", ["iss  (probe-1)", "ISS(PROBE 1)", "043737", "NORAD 43737"]),
        ("ISS (PROBE-1)", ["18096U", "2018-096U", "2018-096-u", "2018-96U", "18-096U", "2018096U"]),
        ("UNNAMED", ["270001", "T0001", "t0001"]),
        ("OLD", ["900", "900.0", "00900", "1964-063C", "64063c"]),
    ],
)
def test_an_object_is_found_by_any_spelling(name, spellings):
    for spelling in spellings:
        (record,) = records_of(parse_tle(CATALOGUE), spelling)
        assert record.fields["OBJECT_NAME"] == name


def test_an_omm_is_found_by_a_tles_spellings():
    text = f"[{omm(NORAD_CAT_ID=270001)}, {omm(OBJECT_ID='2019-001A', MEAN_ANOMALY=0)}]"
    for spelling in ("T0001", "18096U"):
        assert read(text, f"target.object='{spelling}'")["target"] == read(omm())["target"]


@pytest.mark.parametrize(
    ("name", "hint"),
    [
        ("ISS", r"did you mean ISS \(PROBE-1\)\?"),
        ("dem", r"did you mean DEMISS 2\?"),
        ("unamed", r"did you mean UNNAMED\?"),
        ("18096V", r"did you mean 2018-096U\?"),
        ("43737U", r"did you mean 43737\?"),
        ("43738", r"it has DEMISS 2 \(2019-061A, 44542\), ISS"),
    ],
)
def test_the_hint_for_an_object_that_is_not_there(name, hint):
    with pytest.raises(ValueError, match=f"no object {name}; {hint}"):
        records_of(parse_tle(CATALOGUE), name)


LATER = ("23104.2", "23106.2")


@pytest.mark.parametrize("name", ["OBJECT U", "PROBE", "43737"])
def test_a_renamed_object_keeps_its_earlier_sets(name):
    text, epoch = f"OBJECT U\n{TLE}PROBE\n{edited(LATER)}", Time("2023-04-14T06:00:00")
    _, r, v = Satrec.twoline2rv(*TLE.splitlines()).sgp4(epoch.jd1, epoch.jd2)
    plan = read(text, f"target.object='{name}'", f"epoch={epoch}")
    assert gaps(plan, by_astropy("TEME", epoch, np.array([*r, *v])))[0] < 0.05
    assert read(text, f"target.object='{name}'")["epoch"].startswith("2023-04-16")


@pytest.mark.parametrize(
    ("both", "second"), [(("43737", "99999"), LATER), (LATER, ("18096U", "20001A"))]
)
def test_two_objects_that_were_given_one_number_are_kept_apart(both, second):
    records = parse_tle(f"ONE\n{edited(both)}TWO\n{edited(both, second)}")
    assert records_of(records, "one") == records[:1]
    with pytest.raises(ValueError, match="several objects"):
        records_of(records, records[0].fields["NORAD_CAT_ID"])


def test_docked_craft_are_told_to_use_relative():
    Path("pair.tle").write_text(f"HOST\n{TLE}GUEST\n{edited(('43737', '43738'))}")
    pair = ["target={file='pair.tle', object='HOST'}", "chaser={file='pair.tle', object='GUEST'}"]
    done = hil_cli("plan", "hop", "--set", pair[0], "--set", pair[1], "--set", "epoch=2023-04-14")
    assert done.returncode == 2
    assert "both craft start at one point" in done.stderr
    assert "`relative`" in done.stderr


@pytest.mark.parametrize("theory", ["sgp4", "SGP/SGP4", "SDP4", "SGP4/SDP4", "TLE"])
def test_the_names_of_sgp4(theory):
    assert (
        gaps(read(omm(MEAN_ELEMENT_THEORY=theory, EPHEMERIS_TYPE=2)), read(TLE)["target"])[0] < 0.05
    )


@pytest.mark.parametrize(
    ("text", "theory"),
    [
        *[(omm(MEAN_ELEMENT_THEORY=name), name) for name in ("SGP", "SGP4-XP", "PPT3", "USM")],
        (omm(EPHEMERIS_TYPE=4.0), "SGP4-XP"),
        (omm(EPHEMERIS_TYPE=6), "special perturbations"),
        (omm(EPHEMERIS_TYPE="x"), "an unknown theory"),
        (edited((" 0  999", " 4  999")), "SGP4-XP"),
    ],
    ids=range(8),
)
def test_other_theories_are_refused_by_name(text, theory):
    with pytest.raises(InputError, match=f"are for {theory}, and SGP4 would misread them"):
        read(text)


@pytest.mark.parametrize(("code", "theory"), [(1, "SGP;"), (3, "PPT3")])
def test_an_ephemeris_type_in_doubt_is_warned_of(code, theory):
    assert read(omm(EPHEMERIS_TYPE=code), warning=f"means {theory}") == read(omm())
