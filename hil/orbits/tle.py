"""Two-line element sets. Only the sets of the object that is used have to be sound."""

import re
from datetime import date, timedelta

from sgp4.api import WGS72, Satrec
from sgp4.io import compute_checksum

from hil.orbits.names import designator, launch_year
from hil.orbits.records import Record
from hil.orbits.times import parse_instant
from hil.text import numbered_lines

TLE_LINE = re.compile(
    r"^[ \t]*[12] (?: *[A-Z]?\d{1,5}| {5})[A-Z]?[ \t](?=.*\d\.\d).{40}",
    re.IGNORECASE | re.MULTILINE,
)
_CATALOGUE = r"[A-Z]\d{4}| *\d*"
_POWER = r"[ +0-][ \d]{5}[ +0-][ \d]|\d{5}-[1-9]\d"
_ANGLE = r"(?=...\.) *[+-]?\d*\.\d* *"
# Each line's fields: a name, the first column, the last, and what may stand there. The library
# reads whatever stands in a column, and a letter O for a zero keeps the checksum.
_FIELDS = {
    "1": (
        ("catalogue number", 3, 7, _CATALOGUE),
        ("epoch", 19, 32, r"[ \d]\d[ \d]{2}\d\.\d* *"),
        ("first derivative", 34, 43, r"[ +0-]\.\d* *| *"),
        ("second derivative", 45, 52, _POWER),
        ("drag term", 54, 61, _POWER),
        ("ephemeris type", 63, 63, r"[ \d]"),
    ),
    "2": (
        ("catalogue number", 3, 7, _CATALOGUE),
        ("inclination", 9, 16, _ANGLE),
        ("node", 18, 25, _ANGLE),
        ("eccentricity", 27, 33, r"[ \d]{7}"),
        ("argument of perigee", 35, 42, _ANGLE),
        ("mean anomaly", 44, 51, _ANGLE),
        ("mean motion", 53, 63, r"(?=..\.) *\d*\.\d* *"),
    ),
}
# The columns that stay blank, and the last column of a line's elements.
_GAPS = {"1": (9, 18, 33, 44, 53, 62, 64), "2": (8, 17, 26, 34, 43, 52)}
_SHORTEST = {"1": 61, "2": 63}
_LENGTH = 69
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
            name = line.removeprefix("0 ").lstrip("# ")
    if first:
        raise ValueError("the last TLE has no line 2")
    return records


def _record(name: str, first: str, second: str) -> Record:
    record = Record("TLE")
    record.fields = {"CENTER_NAME": "EARTH", "LINE1": first, "LINE2": second}
    record.put("OBJECT_NAME", name)
    record.put("NORAD_CAT_ID", first[2:7])
    record.put("EPHEMERIS_TYPE", first[62:63])
    record.put("OBJECT_ID", designator(first[9:14].replace(" ", "0") + first[14:17]) or "")
    return record


def tle_epoch(record: Record) -> int:
    line = _sound_lines(record)[0]
    year, day, fraction = launch_year(line[18:20]), int(line[20:23]), int(line[24:32])
    if day > 367:  # catalogues do let the day run a little past the end of the year
        raise ValueError(f"the TLE's epoch is on day {day} of the year")
    return parse_instant(str(date(year, 1, 1) + timedelta(day - 1))) + _EPOCH_DIGIT_NS * fraction


def tle_satellite(record: Record) -> Satrec:
    return Satrec.twoline2rv(*_sound_lines(record), WGS72)


def may_lack_a_digit(record: Record) -> bool:
    """Say whether only line 2 lacks its checksum, as it would seem to if its end had shifted."""
    return len(record.fields["LINE1"]) == _LENGTH == len(record.fields["LINE2"]) + 1


def _sound_lines(record: Record) -> tuple[str, str]:
    """Check a TLE's two lines, and return them with a zero for each digit that was left blank.

    The library's compiled reader splits a line at its blanks, and would shift the later fields.
    """
    first, second = _checked(record.fields["LINE1"]), _checked(record.fields["LINE2"])
    number = _filled(first[2:7])
    if number != _filled(second[2:7]):
        raise ValueError("the two lines of the TLE have different catalogue numbers")
    rate = f"{first[33]}.{_filled(first[35:43])}"
    powers = _power(first[44:52]), _power(first[53:61])
    angles = [second[at : at + 4] + _filled(second[at + 4 : at + 8]) for at in (8, 17, 34, 43)]
    elements = [*angles[:2], _filled(second[26:33]), *angles[2:], _filled(second[52:63])]
    return (
        f"1 {number}U 00000A   {_filled(first[18:32])} {rate} {' '.join(powers)} 0    00",
        f"2 {number} {' '.join(elements)}000000",
    )


def _filled(digits: str) -> str:
    return digits.replace(" ", "0")


def _power(field: str) -> str:
    """Rewrite a number with an exponent, such as -12345-6, with every column filled."""
    if field[5] == "-":  # CelesTrak lets an exponent of two digits take the sign's column
        return f" {int(field[:5]) // 10 ** (int(field[6:]) - 9):05}-9"
    sign, exponent_sign = ("-" if field[at] == "-" else "+" for at in (0, 6))
    return sign + _filled(field[1:6]) + exponent_sign + _filled(field[7])


def _checked(line: str) -> str:
    """Return a line at its full length, once its columns and any checksum are found sound."""
    which, what = line[0], f"line {line[0]} of the TLE"
    full = line.ljust(_LENGTH)[:_LENGTH]
    is_aligned = all(full[column - 1] == " " for column in _GAPS[which])
    # What follows a blank after the last column is a remark, as in SGP4's verification file.
    if len(line) < _SHORTEST[which] or line[_LENGTH : _LENGTH + 1].strip() or not is_aligned:
        size = "" if len(line) == _LENGTH else f"{len(line)} characters, not {_LENGTH}, and "
        raise ValueError(f"{what} has {size}fields out of their columns: were spaces lost?")
    for name, start, end, pattern in _FIELDS[which]:
        if not re.fullmatch(pattern, field := full[start - 1 : end], re.ASCII):
            raise ValueError(
                f"{what} has a field that is out of its columns, or is no number: "
                f"the {name}, {field!r}"
            )
    if not full.isascii():
        raise ValueError(f"{what} has a character that is not ASCII")
    if full[-1] not in (" ", str(compute_checksum(full))):
        raise ValueError(
            f"{what} has a bad checksum: it says {full[-1]}, and its digits give "
            f"{compute_checksum(full)}; if the line was edited on purpose, delete that last digit"
        )
    return full
