"""Recognises an orbit file by its content, and finds the records of one object in it."""

from functools import lru_cache
from pathlib import Path

from hil.orbits import celestrak
from hil.orbits.kvn import VERSION_LINE, parse_kvn
from hil.orbits.names import records_of
from hil.orbits.ndm_xml import XML_START, parse_xml
from hil.orbits.records import Record
from hil.orbits.tle import TLE_LINE, parse_tle
from hil.text import read_text

MAX_ORBIT_BYTES = 200_000_000
_HEAD = 20_000  # characters, in which the format must show itself


def _parse(text: str) -> list[Record]:
    head = text[:_HEAD]
    if VERSION_LINE.search(head):
        return parse_kvn(text)
    if found := XML_START.search(head):
        return parse_xml(text, found.start())
    if found := celestrak.JSON_START.search(head):
        return celestrak.parse_json(text, found.start())
    if found := celestrak.CSV_HEADER.search(head):
        return celestrak.parse_csv(text, found.start(), found[1])
    return parse_tle(text) if TLE_LINE.search(head) else []


@lru_cache(maxsize=2)
def _records(path: Path, _version: tuple[int, int]) -> list[Record]:
    """Read and parse a file. `_version` makes the cache miss once the file has changed.

    The result is cached, since both craft and every cell of a sweep may come from one large file.
    """
    return _parse(read_text(path, MAX_ORBIT_BYTES))


def read_object(path: Path, name: str | None) -> list[Record]:
    """Return the records of the object with this name or number, or with None of the only one.

    Every failure is a ValueError, worded to follow the file's name.
    """
    try:
        status = path.stat()
    except OSError as error:
        raise ValueError(f"it cannot be read: {error.strerror}") from None
    records = _records(path.resolve(), (status.st_mtime_ns, status.st_size))
    if not records:
        raise ValueError("it holds no OPM, OEM, OMM or TLE")
    return records_of(records, name)
