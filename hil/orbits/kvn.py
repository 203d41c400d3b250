"""CCSDS orbit messages as KEY = VALUE lines."""

import re

from hil.orbits.records import Record
from hil.text import numbered_lines

VERSION_LINE = re.compile(r"^[ \t]*CCSDS_([A-Z]{3})_VERS[ \t]*=", re.IGNORECASE | re.MULTILINE)
_PAIR = re.compile(r"(\w+)\s*=(.*)")
_WITH_UNIT = re.compile(r"\s*([-+.\d]\S*?)\s*\[([^\]]*)\]")


class _Parser:
    """Builds records from lines: one for each OPM or OMM, and one for each segment of an OEM."""

    def __init__(self) -> None:
        self.records: list[Record] = []
        self._kind = ""
        self._record: Record | None = None
        self._in_covariance = False

    def take(self, line: str) -> None:
        word = line[: len("COVARIANCE_START")].upper()  # the longest keyword
        if version := VERSION_LINE.match(line):
            self._kind, self._record = version[1].upper(), None
            if self._kind not in ("OPM", "OEM", "OMM"):
                raise ValueError(f"this is a CCSDS {self._kind}; only OPM, OEM and OMM are read")
        elif not self._kind or word.startswith(("COMMENT", "#")) or word == "META_STOP":
            return  # what comes before the first message is a title
        elif word in ("COVARIANCE_START", "COVARIANCE_STOP"):
            self._in_covariance = word == "COVARIANCE_START"
        elif word == "META_START":
            if self._kind == "OEM":
                self._begin()
        elif not self._in_covariance:
            self._take_data(line)

    def _take_data(self, line: str) -> None:
        record = self._record
        if pair := _PAIR.fullmatch(line):
            if record is not None or self._kind != "OEM":  # an OEM's header holds nothing we use
                key, value = pair.groups()
                unit = ""
                if with_unit := _WITH_UNIT.fullmatch(value):
                    value, unit = with_unit.groups()
                if record is None:
                    record = self._begin()
                record.put(key, value, unit)
        elif record is not None and self._kind == "OEM":
            label, *numbers = line.split()
            if len(numbers) not in (6, 9):
                raise ValueError(f"{line!r:.60} is not a time and 6 or 9 numbers")
            record.add_state(label, numbers[:6])
        else:
            raise ValueError(f"{line!r:.60} is neither KEY = VALUE nor a COMMENT")

    def _begin(self) -> Record:
        self._record = Record(self._kind)
        self.records.append(self._record)
        return self._record


def parse_kvn(text: str) -> list[Record]:
    """Read every message in the text. An error is a ValueError that gives the line."""
    parser = _Parser()
    for number, line in numbered_lines(text):
        try:
            parser.take(line)
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None
    return parser.records
