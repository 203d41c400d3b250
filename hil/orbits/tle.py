"""Two-line element sets. Only the set that is used has to be sound."""

import re

from sgp4.api import WGS72, Satrec
from sgp4.io import compute_checksum

from hil.orbits.records import Record
from hil.orbits.times import parse_instant
from hil.text import numbered_lines

TLE_LINE = re.compile(r"^[ \t]*[12] +[A-Z]?\d{1,5}[A-Z]?[ \t].{40}", re.IGNORECASE | re.MULTILINE)
_CATALOGUE = r"[ A-Z\d][ \d]{3}\d"
_POWER = r"[ +-][ \d]{5}[ +-][ \d]"
_ANGLE = r"[ \d]{3}\.\d{4}"
# The library reads whatever stands in a column, and a letter O for a zero keeps the checksum.
_COLUMNS = (
    rf"1 {_CATALOGUE}[A-Z ] .{{8}} \d\d[ \d]{{2}}\d\.\d{{8}} [ +0-]\.\d{{8}} {_POWER} {_POWER} "
    r"[ \d] [ \d]{5}",
    rf"2 {_CATALOGUE} {_ANGLE} {_ANGLE} [ \d]{{7}} {_ANGLE} {_ANGLE} [ \d]\d\.\d{{8}}[ \d]{{6}}",
)
# Two-digit years run from 1957 to 2056.
_FIRST_YEAR = 57
# The last digit of the epoch is 1e-8 of a day.
_EPOCH_DIGIT_NS = 864_000


def parse_tle(text: str) -> list[Record]:
    """Read every pair of lines, each with the name on the line before it if there is one."""
    records: list[Record] = []
    name, first = "", ""
    for number, line in numbered_lines(text):
        is_data = TLE_LINE.match(line) is not None
        is_second = is_data and line[0] == "2"
        if is_second != bool(first):
            raise ValueError(f"line {number}: a TLE needs its line 1 and then its line 2")
        if first:
            records.append(_record(name, first.upper(), line.upper()))
            name = first = ""
        elif is_data:
            first = line
        else:
            name = line.removeprefix("0 ")
    if first:
        raise ValueError("the last TLE has no line 2")
    return records


def _record(name: str, first: str, second: str) -> Record:
    record, launch = Record("TLE"), first[9:17].strip()
    record.fields = {"CENTER_NAME": "EARTH", "LINE1": first, "LINE2": second}
    record.put("OBJECT_NAME", name)
    record.put("NORAD_CAT_ID", first[2:7])
    record.put("EPHEMERIS_TYPE", first[62:63])
    if re.fullmatch(r"\d{5}[A-Z]+", launch):
        record.put("OBJECT_ID", f"{_year(launch[:2])}-{launch[2:]}")
    return record


def _year(two_digits: str) -> int:
    return int(two_digits) + (2000 if int(two_digits) < _FIRST_YEAR else 1900)


def tle_epoch(record: Record) -> int:
    line = _checked_lines(record)[0]
    year, day, fraction = _year(line[18:20]), int(line[20:23]), int(line[24:32])
    return parse_instant(f"{year}-{day:03}") + _EPOCH_DIGIT_NS * fraction


def tle_satellite(record: Record) -> Satrec:
    return Satrec.twoline2rv(*_checked_lines(record), WGS72)


def _checked_lines(record: Record) -> tuple[str, str]:
    """Return a TLE's two lines, once their lengths, columns and checksums are found sound."""
    lines = record.fields["LINE1"], record.fields["LINE2"]
    for line, columns in zip(lines, _COLUMNS, strict=True):
        what = f"line {line[0]} of the TLE"
        if len(line) != 69:
            raise ValueError(f"{what} has {len(line)} characters, not 69: were spaces lost?")
        if not re.fullmatch(columns, line, re.ASCII):
            raise ValueError(f"{what} has a field that is out of its columns, or is no number")
        if line[68] != str(compute_checksum(line)):
            raise ValueError(
                f"{what} has a bad checksum: it says {line[68]}, and its digits give "
                f"{compute_checksum(line)}"
            )
    if lines[0][2:7] != lines[1][2:7]:
        raise ValueError("the two lines of the TLE have different catalogue numbers")
    return lines
