"""Instants, as whole nanoseconds of TAI since 2000-01-01 00:00 TAI, and their labels."""

import re
import warnings
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache

SECOND = 10**9
DAY = 86400 * SECOND
_FIRST_DAY = date(2000, 1, 1).toordinal()
_JULIAN_FIRST_DAY = 2451544.5
# The systems that have leap seconds, by the hours that they are ahead of UTC.
_AHEAD_OF_UTC = {"UTC": 0, "GLONASS": 3}
_AHEAD_OF_TAI = {
    "TAI": 0,
    "TT": 32_184_000_000,
    "A1": 34_381_700,
    **dict.fromkeys(("GPS", "GALILEO", "NAVIC", "QZSS"), -19 * SECOND),
    "BEIDOU": -33 * SECOND,
}
_RELATIVISTIC = ("TDB", "TCB", "TCG")
_SYSTEMS = (*_AHEAD_OF_UTC, *_AHEAD_OF_TAI, *_RELATIVISTIC)
_OTHER_NAMES = {"ET": "TDB", "TDT": "TT", "A.1": "A1", "BDT": "BEIDOU", "IRNSS": "NAVIC"}
_NOT_READ = {
    "UT1": "it follows the Earth's rotation, and without Earth orientation data it could be 0.9 s "
    "out, which is 7 km in low orbit",
    "GMST": "it is an angle of the Earth's rotation, which needs Earth orientation data",
    "MET": "it counts from the start of a mission, which only a comment can date",
    "MRT": "it counts from an event of a mission, which only a comment can date",
    "SCLK": "it is a spacecraft's own clock, which needs that craft's correlation table",
}
_LABEL = re.compile(
    r"(\d{4}[-/](?:\d{3}|\d\d?[-/]\d\d?))(?:[T ](\d\d?):(\d\d)(?::(\d\d)(?:\.(\d*))?)?)?"
    r"(?:Z|\+00:00)?",
    re.IGNORECASE | re.ASCII,
)
_LAST_MINUTE = 1439  # of a day: a leap second belongs to it


@lru_cache(maxsize=64)
def _day_of(text: str) -> int:
    """Return the days from 2000-01-01 to a calendar or day-of-year date."""
    year, *rest = map(int, re.split("[-/]", text))
    day = date(year, *rest) if len(rest) == 2 else date(year, 1, 1) + timedelta(rest[0] - 1)
    if day.year != year or not 1900 <= year <= 2100:
        raise ValueError
    return day.toordinal() - _FIRST_DAY


@lru_cache(maxsize=64)
def _leap(day: int) -> int:
    """Return TAI minus UTC in nanoseconds, which holds for the whole of a day."""
    import erfa

    year, month, day_of_month = date.fromordinal(_FIRST_DAY + day).timetuple()[:3]
    with warnings.catch_warnings(action="ignore"):  # past its table, ERFA keeps the last value
        return round(float(erfa.dat(year, month, day_of_month, 0.0)) * SECOND)


@lru_cache(maxsize=16)
def system_named(name: str) -> str:
    """Return our name for the time system that a file spells this way, or raise ValueError."""
    system = _OTHER_NAMES.get(name.upper(), name.upper())
    if system in _NOT_READ:
        raise ValueError(
            f"the time system {system} is not read: {_NOT_READ[system]}; export the file in UTC"
        )
    if system not in _SYSTEMS:
        raise ValueError(
            f"the time system {system} is unknown; these are read: {', '.join(_SYSTEMS)}"
        )
    return system


def _ahead_of_tai(system: str, day: int, into_day: int) -> int:
    """Return the nanoseconds by which a system is ahead of TAI, at one of its own readings."""
    if system in _AHEAD_OF_UTC:
        return -_leap(day)  # its hours have been taken off already
    if system in _AHEAD_OF_TAI:
        return _AHEAD_OF_TAI[system]
    import erfa

    whole, fraction = _JULIAN_FIRST_DAY + day, into_day / DAY
    if system == "TCG":
        tt = erfa.tcgtt(whole, fraction)
    else:
        tdb = erfa.tcbtdb(whole, fraction) if system == "TCB" else (whole, fraction)
        tt = erfa.tdbtt(*tdb, erfa.dtdb(*tdb, 0.0, 0.0, 0.0, 0.0))  # at the Earth's centre
    return _AHEAD_OF_TAI["TT"] + round(float((whole - tt[0]) + (fraction - tt[1])) * DAY)


def parse_instant(label: str, system: str = "UTC") -> int:
    """Parse a calendar or day-of-year date, with or without a time, in a time system."""
    try:
        if (match := _LABEL.fullmatch(label)) is None:
            raise ValueError
        day = _day_of(match[1])
        hour, minute, second = (int(part or "0") for part in match.group(2, 3, 4))
        if hour > 23:
            raise ValueError
        day, hour = divmod(24 * day + hour - _AHEAD_OF_UTC.get(system, 0), 24)
        nanoseconds = int((match[5] or "")[:9].ljust(9, "0"))
        into_day = ((hour * 60 + minute) * 60 + second) * SECOND + nanoseconds
        has_leaps = system in _AHEAD_OF_UTC
        is_leap_second = has_leaps and DAY <= into_day < DAY + _leap(day + 1) - _leap(day)
        if minute > 59 or (second > 59 and not is_leap_second):
            raise ValueError
    except (ValueError, OverflowError):
        raise ValueError(
            f"{label!r:.60} is not a time from 1900 to 2100, written like 2024-09-30T12:00:00 "
            "or 2024-274T12:00:00"
        ) from None
    return day * DAY + into_day - _ahead_of_tai(system, day, into_day)


def _utc(instant: int) -> tuple[int, int]:
    """Return the UTC day, and the nanoseconds into it, which in a leap second are a day or more."""
    day = instant // DAY
    if instant < day * DAY + _leap(day):  # the UTC day starts later than the TAI one
        day -= 1
    return day, instant - day * DAY - _leap(day)


def utc_label(instant: int) -> str:
    """Write an instant as an ISO date and time in UTC, to the nanosecond."""
    day, into_day = _utc(instant)
    minutes = min(into_day // (60 * SECOND), _LAST_MINUTE)
    second, fraction = divmod(into_day - minutes * 60 * SECOND, SECOND)
    clock = f"{minutes // 60:02}:{minutes % 60:02}:{second:02}.{fraction:09}"
    return f"{date.fromordinal(_FIRST_DAY + day)}T{clock}"


def short_label(instant: int) -> str:
    """Write an instant in UTC for a message: to the millisecond, if it has any."""
    return utc_label(instant)[:23].removesuffix(".000") + "Z"


def to_datetime(instant: int) -> datetime:
    """Convert an instant to a datetime in UTC.

    It is rounded up, to a microsecond and out of a leap second, since a datetime holds no more.
    """
    day, into_day = _utc(instant)
    microseconds = -(-min(into_day, DAY) // 1000)
    return datetime(2000, 1, 1, tzinfo=UTC) + timedelta(day, 0, microseconds)


def from_datetime(moment: datetime) -> int:
    return parse_instant(moment.astimezone(UTC).isoformat())


def julian_tt(instant: int) -> tuple[float, float]:
    """Return the Julian date in TT, as the start of a day and a fraction."""
    day, into_day = divmod(instant + _AHEAD_OF_TAI["TT"], DAY)
    return _JULIAN_FIRST_DAY + day, into_day / DAY


def julian_utc(instant: int) -> tuple[float, float]:
    """Return the Julian date in UTC, as the start of a day and a fraction."""
    day, into_day = _utc(instant)
    return _JULIAN_FIRST_DAY + day, into_day / DAY
