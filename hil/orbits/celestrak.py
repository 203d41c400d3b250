"""OMM keys as the JSON and CSV that CelesTrak and Space-Track serve."""

import csv
import io
import json
import re
from collections.abc import Iterable

from hil.orbits.records import Record

JSON_START = re.compile(r'^[ \t]*(?:\[\s*)?\{\s*"', re.MULTILINE)
CSV_HEADER = re.compile(
    r'^(?=.*\bEPOCH\b).*?\bMEAN_MOTION"? *([,;\t])', re.IGNORECASE | re.MULTILINE
)
# CelesTrak leaves these out, since they never change.
_IMPLIED = {
    "CENTER_NAME": "EARTH",
    "REF_FRAME": "TEME",
    "TIME_SYSTEM": "UTC",
    "MEAN_ELEMENT_THEORY": "SGP4",
}


def _record(pairs: Iterable[tuple[str, object]]) -> Record:
    record = Record("OMM")
    for key, value in pairs:
        record.put(key, "" if value is None else str(value))
    record.fields = _IMPLIED | record.fields
    return record


def parse_json(text: str, start: int) -> list[Record]:
    """Read one OMM object, or a list of them, from the offset `start` in the text."""
    # Blank lines stand in for what is skipped, so that errors give the file's line numbers.
    padded = "\n" * text.count("\n", 0, start) + text[start:]
    try:
        found = json.loads(padded, object_pairs_hook=_record)
    except json.JSONDecodeError as error:
        raise ValueError(f"line {error.lineno}: bad JSON: {error.msg}") from None
    except RecursionError:
        raise ValueError("the JSON is nested too deeply") from None
    records = found if isinstance(found, list) else [found]
    if not all(isinstance(record, Record) for record in records):
        raise ValueError("the JSON must be a list of objects")
    return records


def parse_csv(text: str, start: int, delimiter: str) -> list[Record]:
    """Read one OMM from each row of a table whose header is at the offset `start` in the text."""
    rows = csv.reader(io.StringIO(text[start:]), delimiter=delimiter, skipinitialspace=True)
    records = []
    try:
        header = next(rows)
        while not header[-1].strip():
            header.pop()
        for row in rows:
            if not "".join(row).strip():
                continue
            if len(row) < len(header) or "".join(row[len(header) :]).strip():
                raise ValueError(f"it has {len(row)} fields, and the header {len(header)}")
            records.append(_record(zip(header, row, strict=False)))
    except (ValueError, csv.Error) as error:
        line = rows.line_num + text.count("\n", 0, start)
        raise ValueError(f"line {line}: {error}") from None
    return records
