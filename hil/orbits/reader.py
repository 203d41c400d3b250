"""Recognises an orbit file by its content, and finds the records of one object in it."""

from functools import lru_cache
from pathlib import Path

from hil.orbits import celestrak
from hil.orbits.kvn import VERSION_LINE, parse_kvn
from hil.orbits.ndm_xml import XML_START, parse_xml
from hil.orbits.records import Record
from hil.orbits.tle import TLE_LINE, parse_tle
from hil.suggestion import nearest
from hil.text import read_text

MAX_ORBIT_BYTES = 200_000_000
_HEAD = 20_000  # characters, in which the format must show itself
_MOST_LISTED = 5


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
    chosen = [record for record in records if name is None or record.is_called(name)]
    if name is not None and not chosen:
        near = nearest(name.upper(), {each.fields.get("OBJECT_NAME", "") for each in records})
        hint = f"did you mean {near}?" if near else f"it has {_listed(records)}"
        raise ValueError(f"it has no object {name}; {hint}")
    if len({record.identity() for record in chosen}) > 1:
        raise ValueError(
            f"it has several objects: {_listed(chosen)}; "
            'choose one by its name or number, with object = "..."'
        )
    return chosen


def _listed(records: list[Record]) -> str:
    titles = list({record.identity(): record.title() for record in records}.values())
    more = f" and {len(titles) - _MOST_LISTED} more" if len(titles) > _MOST_LISTED else ""
    return ", ".join(titles[:_MOST_LISTED]) + more
