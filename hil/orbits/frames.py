"""From the frames of orbit files to GCRF, by ERFA's IAU 2006/2000A models."""

import re

import erfa
import numpy as np
from numpy.typing import NDArray

from hil.orbits.times import julian_tt, julian_utc

Array = NDArray[np.float64]

# The frames that do not follow the Earth's axis, and so serve for any central body.
FIXED_AXES = ("GCRF", "EME2000", "ECLIPJ2000")
# Those whose axes are the ones of date at REF_FRAME_EPOCH, and that frame of date.
OF_EPOCH = {"MOE": "MOD", "TOE": "TOD", "TEMEOFEPOCH": "TEME"}
# The names of the standard, of its SANA registry, of GMAT and of SPICE, without their punctuation.
_SPELLINGS = {
    "GCRF": r"GCRF\d?|GCRS|ICRF\d?|ICRS|EARTHICRF",
    "EME2000": r"EME2000|J2000A?|(EARTH)?MJ2000EQ",
    "ECLIPJ2000": r"ECLIPJ2000|J2000ECLIPTIC|(EARTH)?MJ2000EC",
    "MOD": r"MOD(EARTH|EQ)?",
    "TOD": r"TOD(EARTH|EQ)?",
    "TEME": r"TEME(OFDATE)?",
    "MOE": r"MOE(EARTH|EQ)?",
    "TOE": r"TOE(EARTH|EQ)?",
    "TEMEOFEPOCH": r"TEMEOFEPOCH",
    "CIRS": r"CIR[SF]",
    # These differ by the pole's wander at most, which is left out in any case.
    "ITRF": r"[ID]TRF\d{0,4}|ITRS|TDR|GRC|GTOD|EFG|PEF|TIR[SF]|WGS84|ECEF|FIXEDEARTH|"
    r"(EARTH|BODY)FIXED",
}
_NOT_READ = {
    r"MCI": "it is a frame of Mars",
    r"MOON(ME|MEIAUE|PA\d*)|(MOD|TOD|TOE)MOON|IAUMOON": "it needs the Moon's orientation",
    r"(ALIGN|FIXED|INERTIAL|MOD|MOE|TOD|TOE)CB|BODY(INERTIAL|SPINSUN)|EQUATOR": "its axes depend "
    "on a model of the central body that the file does not name",
    r"ALIGNEARTH|UVWGOINERTIAL|TOPOCENTRIC": "its axes are tied to a launch or a site",
    r"[BM]1950|EME1950|FK4": "the FK4 system has several realisations, which differ by metres",
    r"TRUEECLIPTIC|(MOD|MOE|TOD|TOE)EC|GS[EM]": "it follows the moving ecliptic or the Sun",
    r"(EQW|LVLH|NSW|NTW|PQW|QSW|RIC|RSW|RTN|SEZ|TNW|UVW|VNB|VNC|VVLH)(INERTIAL|ROTATING)?|"
    r"OBJECTREFERENCED|LOCALALIGNEDCONSTRAINED": "it is relative to an orbit, and cannot give one",
}
_EARTH_SPIN = np.array([0.0, 0.0, 7.292115146706979e-5])  # rad/s
_OBLIQUITY = 84381.448 * erfa.DAS2R  # at J2000: the value of 1976, which GMAT and SPICE use


def frame_named(name: str) -> str:
    """Return our name for the frame that a file spells this way, or raise ValueError."""
    plain = re.sub(r"[-_ ]", "", name.upper())
    for frame, spellings in _SPELLINGS.items():
        if re.fullmatch(spellings, plain):
            return frame
    for spellings, cause in _NOT_READ.items():
        if re.fullmatch(spellings, plain):
            raise ValueError(
                f"the frame {name} is not read: {cause}; export the file in ICRF or EME2000"
            )
    raise ValueError(f"the frame {name} is unknown; these are read: ICRF, {', '.join(_SPELLINGS)}")


def _from_gcrf(frame: str, instant: int) -> Array:
    """Return the matrix that turns GCRF coordinates into the frame's at an instant."""
    # With no Earth orientation data, UTC stands in for UT1, and the pole does not wander.
    tt, ut1 = julian_tt(instant), julian_utc(instant)
    match OF_EPOCH.get(frame, frame):
        case "EME2000":
            rotation = erfa.bp06(*tt)[0]
        case "ECLIPJ2000":
            rotation = erfa.rx(_OBLIQUITY, erfa.bp06(*tt)[0])
        case "CIRS":
            rotation = erfa.c2i06a(*tt)
        case "MOD":
            rotation = erfa.pmat06(*tt)
        case "TOD":
            rotation = erfa.pnm06a(*tt)
        case "TEME":
            rotation = erfa.rz(erfa.era00(*ut1) - erfa.gmst82(*ut1), erfa.c2i06a(*tt))
        case "ITRF":
            rotation = erfa.c2t06a(*tt, *ut1, 0.0, 0.0)
        case _:
            rotation = np.eye(3)
    return np.asarray(rotation)


def to_gcrf(frame: str, instant: int, state: Array) -> Array:
    """Convert a position and velocity, as six numbers, from a frame to GCRF."""
    r, v = state[:3], state[3:]
    if frame == "ITRF":
        v = v + np.cross(_EARTH_SPIN, r)
    rotation = _from_gcrf(frame, instant).T
    return np.concatenate([rotation @ r, rotation @ v])
