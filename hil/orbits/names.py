"""Finds one object among a file's records, by any of its names or numbers."""

import re
from collections.abc import Callable

from sgp4.alpha5 import from_alpha5

from hil.orbits.records import Record
from hil.suggestion import nearest

_NAME_KEYS = ("OBJECT_NAME", "OBJECT_ID", "NORAD_CAT_ID")
_MOST_LISTED = 5
# Two-digit years run from 1957 to 2056.
_FIRST_YEAR = 57
_DESIGNATOR = re.compile(
    r"(?:COSPAR ?)?((?:19|20)?\d\d)(?:[- ](\d{1,3})|(\d{3}))[- ]*([A-Z]{1,3})", re.ASCII
)
# Digits or Alpha-5. With a TLE's U after it, a number could not be told from a designator.
_NUMBER = re.compile(r"(?:NORAD ?)?#?(\d{1,18}|[A-HJ-NP-Z]\d{4})(?:\.0+)?", re.ASCII)
# What is written for any number of objects that are not in the catalogue yet.
_NO_NUMBERS = (None, "0", "99999")


def launch_year(digits: str) -> int:
    """Return the year that two digits, or four, stand for."""
    if len(digits) == 4:
        return int(digits)
    return int(digits) + (2000 if int(digits) < _FIRST_YEAR else 1900)


def designator(text: str) -> str | None:
    """Return an international designator in the form 1998-067A, or None if the text is not one."""
    if (found := _DESIGNATOR.fullmatch(text.strip().upper())) is None:
        return None
    return f"{launch_year(found[1])}-{int(found[2] or found[3]):03}{found[4]}"


def _number(text: str) -> str | None:
    found = _NUMBER.fullmatch(text.strip().upper())
    return str(from_alpha5(found[1])) if found else None


def _as_written(text: str) -> str:
    return " ".join(text.upper().split())


def _spelling(text: str) -> str:
    """Return one text for all the usual ways to write a name, a designator or a number."""
    return _number(text) or designator(text) or _as_written(text)


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+|\+", text.upper())


def _unpunctuated(text: str) -> str:
    return "".join(_words(text)) or text


def _name(record: Record) -> str:
    return _as_written(record.fields.get("OBJECT_NAME", ""))


def _launch(record: Record) -> str | None:
    return designator(record.fields.get("OBJECT_ID", ""))


def _identity(record: Record) -> tuple[str, ...]:
    """Return what is the same for every record of one object, even if it was renamed."""
    number = _number(record.fields.get("NORAD_CAT_ID", ""))
    if number not in _NO_NUMBERS:
        return (str(number),)
    # Only catalogues rename. In other messages two craft often share a made-up designator.
    if number is None and record.kind == "OMM" and (launch := _launch(record)):
        return (launch,)
    return tuple(_spelling(record.fields.get(key, "")) for key in _NAME_KEYS)


def records_of(records: list[Record], name: str | None) -> list[Record]:
    """Return every record of the object with this name or number, or with None of the only one."""
    called = records
    if name is not None:
        called = _called(records, name, _spelling) or _called(records, name, _unpunctuated)
        if not called:
            raise ValueError(f"it has no object {name}; {_hint(records, name)}")
    objects = {_identity(record): record for record in called}
    # With another name and another launch, it is another object that was given the same number.
    labelled = {(_name(each), _launch(each)): each for each in called if _launch(each)}
    if len(objects) == 1 and all(len(set(part)) > 1 for part in zip(*labelled, strict=True)):
        several = list(labelled.values())
    else:
        several = list(objects.values())
    if len(several) > 1:
        raise ValueError(
            f"it has several objects: {_few(list(map(_title, several)), ', ')}; "
            'choose one by its name or number, with object = "..."'
        )
    names, launches = set(map(_name, called)), {launch for _, launch in labelled}
    return [
        record
        for record in records
        if _identity(record) in objects
        and (_name(record) in names or not launches or _launch(record) in {None, *launches})
    ]


def _called(records: list[Record], name: str, plain: Callable[[str], str]) -> list[Record]:
    wanted = plain(name)
    return [
        record
        for record in records
        if any(plain(record.fields[key]) == wanted for key in _NAME_KEYS if key in record.fields)
    ]


def _hint(records: list[Record], name: str) -> str:
    """Offer the names that hold the words asked for, or else begin with them, or look alike."""
    if _called(records, bare := name.strip().upper().removesuffix("U"), _spelling):
        return f"did you mean {bare}?"
    known = [
        record.fields[key] for key in _NAME_KEYS[:2] for record in records if key in record.fields
    ]
    spaced = {each: f" {' '.join(_words(each))} " for each in known}
    wanted = " ".join(_words(name))
    for part in (f" {wanted} ", f" {wanted}"):
        if wanted and (found := [each for each, words in spaced.items() if part in words]):
            found.sort(key=lambda each: not spaced[each].startswith(part))
            return f"did you mean {_few(found, ' or ')}?"
    # A number that looks alike is another object altogether.
    by_capitals = {} if _number(name) else {each.upper(): each for each in known}
    near = nearest(designator(name) or name.upper(), by_capitals)
    return f"did you mean {by_capitals[near]}?" if near else f"it has {_listed(records)}"


def _title(record: Record) -> str:
    name, *numbers = [record.fields[key] for key in _NAME_KEYS if key in record.fields] or ["?"]
    return f"{name} ({', '.join(numbers)})" if numbers else name


def _listed(records: list[Record]) -> str:
    return _few(list({_identity(record): _title(record) for record in records}.values()), ", ")


def _few(texts: list[str], joint: str) -> str:
    more = f" and {len(texts) - _MOST_LISTED} more" if len(texts) > _MOST_LISTED else ""
    return joint.join(texts[:_MOST_LISTED]) + more
