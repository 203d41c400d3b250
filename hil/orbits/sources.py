"""One object of an orbit file, as a GCRF state at any instant that the file serves."""

import math
from bisect import bisect_left
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from sgp4.api import SGP4_ERRORS, WGS72, Satrec

from hil.orbits.frames import FIXED_AXES, Array, frame_named, to_gcrf
from hil.orbits.interpolation import interpolate
from hil.orbits.records import STATE_KEYS, Record
from hil.orbits.times import DAY, SECOND, julian_utc, short_label
from hil.orbits.tle import tle_epoch, tle_satellite
from hil.truth.forces import PLANETS

_STALE_DAYS = 7
_SGP4_DAY_ZERO = 2433281.5  # 1949-12-31
_NEAR_STATES = 8  # on each side of an instant, that are offered for interpolation
# An epoch is rounded to a microsecond, which must not put it outside the file.
_ROUNDING_NS = 1000
_MINUTES_PER_DAY = 1440.0


class Fix(NamedTuple):
    """A GCRF state, as six numbers in m and m/s, and the instant at which it holds.

    Where that is not the instant that was asked for, the state must be propagated.
    """

    instant: int
    state: Array


class Source:
    """Gives states from the records of one object, which must be centred on `body`.

    Every failure is a ValueError that names the cause. Lesser doubts are passed to `warn`.
    """

    def __init__(self, records: list[Record], body: str, warn: Callable[[str], None]) -> None:
        self._records, self._planet, self._warn = records, PLANETS[body], warn
        self.is_ephemeris = records[0].kind == "OEM"
        for record in records:
            centre = record.text("CENTER_NAME")
            if centre.lower() != body:
                hint = f'; set body = "{centre.lower()}"' if centre.lower() in PLANETS else ""
                raise ValueError(f"it is centred on {centre}, not on the {self._planet.name}{hint}")
            if (record.kind == "OEM") != self.is_ephemeris:
                raise ValueError("it mixes an OEM with other messages")
        if self.is_ephemeris:
            systems = sorted({record.time_system() for record in records})
            if len(systems) > 1:
                raise ValueError(f"its segments mix the time systems {' and '.join(systems)}")

    def epoch(self) -> int:
        """Return the start of an ephemeris, or else the newest epoch."""
        if self.is_ephemeris:
            return min(_span(record)[0] for record in self._records)
        return max(map(_epoch, self._records))

    def near(self, instant: int) -> Fix:
        """Return the state at an instant, or the nearest to it that the file can give."""
        if self.is_ephemeris:
            return self._from_ephemeris(instant)
        record = min(self._records, key=lambda each: abs(_epoch(each) - instant))
        if record.kind != "OPM":
            return Fix(instant, self._from_elements(record, instant))
        if record.manoeuvres or any(key.startswith("MAN_") for key in record.fields):
            times = ", ".join(record.manoeuvres[:3]) + (", ..." if record.manoeuvres[3:] else "")
            self._warn(f"its manoeuvres are not applied: {len(record.manoeuvres)}, at {times}")
        state = np.array([record.number(key) for key in STATE_KEYS])
        return Fix(_epoch(record), self._in_gcrf(record, _epoch(record), state))

    def _in_gcrf(self, record: Record, instant: int, state_km: Array) -> Array:
        """Convert a state from the record's frame and km to GCRF and m."""
        frame = frame_named(record.text("REF_FRAME"))
        if self._planet.name != "Earth" and frame not in FIXED_AXES:
            raise ValueError(f"{frame} is a frame of the Earth")
        if np.linalg.norm(state_km[:3]) < 1e-3 * self._planet.radius:
            raise ValueError(
                f"its state at {short_label(instant)} is inside the {self._planet.name}"
            )
        if frame == "ITRF":
            self._warn(
                "ITRF is converted without Earth orientation data, which can cost 0.5 km in low "
                "orbit and 3 km at GEO"
            )
        elif frame not in FIXED_AXES and "REF_FRAME_EPOCH" in record.fields:
            instant = record.instant("REF_FRAME_EPOCH")
            self._warn(f"its {frame} axes are taken at its REF_FRAME_EPOCH, {short_label(instant)}")
        return to_gcrf(frame, instant, 1e3 * state_km)

    def _from_elements(self, record: Record, instant: int) -> Array:
        """Run SGP4 on a TLE or an OMM, and return the GCRF state at the instant."""
        if record.fields.get("EPHEMERIS_TYPE") == "4":
            raise ValueError("these elements are for SGP4-XP, and SGP4 would misread them")
        satellite = tle_satellite(record) if record.kind == "TLE" else _omm_satellite(record)
        code, r, v = satellite.sgp4(*julian_utc(instant))
        days = (instant - _epoch(record)) / DAY
        age = f"{abs(days):.1f} days {'before' if days >= 0 else 'after'} the epoch"
        # Long after a decay SGP4 stops reporting it, and gives an orbit that grows without limit.
        if code or not np.linalg.norm(r) < 3.0 * satellite.a * satellite.radiusearthkm:
            cause = SGP4_ERRORS.get(code, "they are out of range")
            raise ValueError(f"SGP4 fails on its elements, which are from {age}: {cause}")
        if abs(days) > _STALE_DAYS:
            self._warn(f"its elements are stale: they are from {age}, and lose kilometres a day")
        return to_gcrf("TEME", instant, 1e3 * np.array([*r, *v]))

    def _from_ephemeris(self, instant: int) -> Fix:
        record = self._segment_at(instant)
        after = bisect_left(record.instants, instant)
        rows = range(max(after - _NEAR_STATES, 0), min(after + _NEAR_STATES, len(record.instants)))
        fixes = []
        for row in rows:
            at = record.instants[row]
            state_km = np.array(record.states[6 * row : 6 * row + 6])
            fixes.append(Fix(at, self._in_gcrf(record, at, state_km)))
        closest = min(fixes, key=lambda fix: abs(fix.instant - instant))
        if abs(closest.instant - instant) <= _ROUNDING_NS:
            return closest
        times = np.array([(fix.instant - instant) / SECOND for fix in fixes])
        lagrange = record.fields.get("INTERPOLATION", "").upper() == "LAGRANGE"
        state = interpolate(
            times, np.array([fix.state for fix in fixes]), self._planet.mu, lagrange
        )
        return closest if state is None else Fix(instant, state)

    def _segment_at(self, instant: int) -> Record:
        """Return the segment that covers an instant: the later, where two meet at a manoeuvre."""
        spans = [_span(record) for record in self._records]
        for record, (start, stop) in reversed(list(zip(self._records, spans, strict=True))):
            if start - _ROUNDING_NS <= instant <= stop + _ROUNDING_NS:
                return record
        start, stop = min(spans)[0], max(span[1] for span in spans)
        where = "in a gap between the segments of" if start < instant < stop else "outside"
        raise ValueError(
            f"the epoch {short_label(instant)} is {where} the file, which covers "
            f"{short_label(start)} to {short_label(stop)}"
        )


def _epoch(record: Record) -> int:
    return tle_epoch(record) if record.kind == "TLE" else record.instant("EPOCH")


def _span(record: Record) -> tuple[int, int]:
    """Return the first and last instants at which a segment of an OEM may be used."""
    if not record.instants:
        raise ValueError("a segment of the OEM has no states")
    start, stop = record.instants[0], record.instants[-1]
    if "USEABLE_START_TIME" in record.fields:
        start = max(start, record.instant("USEABLE_START_TIME"))
    if "USEABLE_STOP_TIME" in record.fields:
        stop = min(stop, record.instant("USEABLE_STOP_TIME"))
    return start, stop


def _omm_satellite(record: Record) -> Satrec:
    """Set SGP4 up from an OMM.

    `sgp4.omm` is not used, since it wants every optional key, and one way of writing the epoch.
    """
    theory, frame = record.text("MEAN_ELEMENT_THEORY"), record.text("REF_FRAME")
    if theory.upper() not in ("SGP4", "SGP/SGP4"):
        raise ValueError(f"its mean elements are for {theory}; only SGP4's are read")
    if frame.upper() != "TEME":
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
