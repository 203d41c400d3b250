"""SGP4 on the mean elements of a TLE or an OMM."""

import math
import re
from collections.abc import Callable

import numpy as np
from sgp4.api import SGP4_ERRORS, WGS72, Satrec

from hil.orbits.frames import Array, frame_named, to_gcrf
from hil.orbits.records import Record
from hil.orbits.times import DAY, julian_utc
from hil.orbits.tle import may_lack_a_digit, tle_epoch, tle_satellite

_STALE_DAYS = 7
_SGP4_DAY_ZERO = 2433281.5  # 1949-12-31
_MINUTES_PER_DAY = 1440.0
# SDP4 is the deep-space half of what is now called SGP4.
_SGP4_NAMES = ("SGP4", "SGP/SGP4", "SDP4", "SGP4/SDP4", "SGP4SDP4", "TLE")
# Ephemeris types. Catalogues write 0 for SGP4, and older lists number the theories otherwise.
_SGP4_TYPES = (0, 2)
_DOUBTFUL_TYPES = {1: "SGP", 3: "PPT3, or in older lists SDP4"}
_OTHER_TYPES = {4: "SGP4-XP", 5: "SDP8", 6: "special perturbations"}


def epoch_of(record: Record) -> int:
    """Return the epoch of a TLE, an OMM or an OPM."""
    return tle_epoch(record) if record.kind == "TLE" else record.instant("EPOCH")


def sgp4_state(record: Record, instant: int, warn: Callable[[str], None]) -> Array:
    """Run SGP4 on a TLE or an OMM, and return the GCRF state at the instant, in m and m/s."""
    _check_type(record, warn)
    satellite = tle_satellite(record) if record.kind == "TLE" else _omm_satellite(record)
    if record.kind == "TLE" and may_lack_a_digit(record):
        warn("line 2 of the TLE is one character short: a checksum, or a digit of mean motion")
    code, r, v = satellite.sgp4(*julian_utc(instant))
    days = (instant - epoch_of(record)) / DAY
    age = f"{abs(days):.1f} days {'before' if days >= 0 else 'after'} the epoch"
    # Long after a decay SGP4 stops reporting it, and gives an orbit that grows without limit.
    if code or not np.linalg.norm(r) < 3.0 * satellite.a * satellite.radiusearthkm:
        cause = SGP4_ERRORS.get(code, "they are out of range")
        raise ValueError(f"SGP4 fails on its elements, which are from {age}: {cause}")
    if abs(days) > _STALE_DAYS:
        warn(f"its elements are stale: they are from {age}, and lose kilometres a day")
    return to_gcrf("TEME", instant, 1e3 * np.array([*r, *v]))


def _check_type(record: Record, warn: Callable[[str], None]) -> None:
    """Refuse elements that their ephemeris type gives to another theory, or warn if it may."""
    text = record.fields.get("EPHEMERIS_TYPE", "0")
    code = int(float(text)) if re.fullmatch(r"\+?[0-9]{1,9}(\.0*)?", text) else -1
    if code in _SGP4_TYPES or text.upper() in _SGP4_NAMES:
        return
    if code not in _DOUBTFUL_TYPES:
        theory = _OTHER_TYPES.get(code, "an unknown theory")
        raise ValueError(
            f"its ephemeris type is {text}: these elements are for {theory}, and SGP4 would "
            "misread them"
        )
    warn(
        f"its ephemeris type is {text}, which means {_DOUBTFUL_TYPES[code]}; its elements are "
        "read as SGP4's, which can cost kilometres"
    )


def _omm_satellite(record: Record) -> Satrec:
    """Set SGP4 up from an OMM.

    `sgp4.omm` is not used, since it wants every optional key, and one way of writing the epoch.
    """
    theory, frame = record.text("MEAN_ELEMENT_THEORY"), record.text("REF_FRAME")
    if re.sub(r"[ _-]", "", theory.upper()) not in _SGP4_NAMES:
        raise ValueError(
            f"its mean elements are for {theory}, and SGP4 would misread them; only SGP4's are read"
        )
    if frame_named(frame) != "TEME":
        raise ValueError(f"SGP4's elements are in the frame TEME, not {frame}")
    if record.number("MEAN_MOTION") <= 0.0 or not 0.0 <= record.number("ECCENTRICITY") < 1.0:
        raise ValueError("MEAN_MOTION must be positive, and ECCENTRICITY from 0 to under 1")
    day, fraction = julian_utc(record.instant("EPOCH"))
    satellite = Satrec()
    satellite.sgp4init(
        WGS72,
        "i",
        0,
        day - _SGP4_DAY_ZERO + fraction,
        record.number("BSTAR"),
        0.0,  # SGP4 does not use the two derivatives of the mean motion
        0.0,
        record.number("ECCENTRICITY"),
        math.radians(record.number("ARG_OF_PERICENTER")),
        math.radians(record.number("INCLINATION")),
        math.radians(record.number("MEAN_ANOMALY")),
        record.number("MEAN_MOTION") * math.tau / _MINUTES_PER_DAY,
        math.radians(record.number("RA_OF_ASC_NODE")),
    )
    return satellite
