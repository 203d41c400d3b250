"""From the frames of orbit files to GCRF, by ERFA's IAU 2006/2000A models."""

import re

import erfa
import numpy as np
from numpy.typing import NDArray

from hil.orbits.times import julian_tt, julian_utc

Array = NDArray[np.float64]

# The frames that do not follow the Earth's axis, and so serve for any central body.
FIXED_AXES = ("GCRF", "EME2000")
_SPELLINGS = {
    "GCRF": r"GCRF\d?|GCRS|ICRF\d?",
    "EME2000": r"EME2000|J2000",
    "MOD": r"MOD",
    "TOD": r"TOD",
    "TEME": r"TEME",
    "ITRF": r"ITRF[-_ ]?\d{0,4}",
}
_EARTH_SPIN = np.array([0.0, 0.0, 7.292115146706979e-5])  # rad/s


def frame_named(name: str) -> str:
    """Return our name for the frame that a file spells this way, or raise ValueError."""
    for frame, spellings in _SPELLINGS.items():
        if re.fullmatch(spellings, name.upper()):
            return frame
    raise ValueError(f"the frame {name} is unknown; these are read: ICRF, {', '.join(_SPELLINGS)}")


def _from_gcrf(frame: str, instant: int) -> Array:
    """Return the matrix that turns GCRF coordinates into the frame's at an instant."""
    # With no Earth orientation data, UTC stands in for UT1, and the pole does not wander.
    tt, ut1 = julian_tt(instant), julian_utc(instant)
    match frame:
        case "EME2000":
            rotation = erfa.bp06(*tt)[0]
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
