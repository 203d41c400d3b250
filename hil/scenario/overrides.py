"""`--set a.b=VALUE`, and the same from Python as a dict."""

import os
import tomllib
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from hil.errors import InputError, InputWarning
from hil.scenario.document import as_document, with_integers_cut
from hil.scenario.keys import set_key, split_key, value_at
from hil.scenario.vehicle import is_vehicle_file, open_vehicle

Overrides = Sequence[str] | Mapping[str, Any]


def apply_overrides(
    document: dict[str, Any],
    overrides: Overrides,
    folder: Path = Path(),
    with_defaults: Callable[[dict[str, Any]], dict[str, Any]] = dict,
) -> None:
    """Change a scenario's document. `folder` is where its own paths start.

    `with_defaults` fills in a document's defaults, so that one item of a default list can be set.
    """
    dispersions = value_at(document, "disperse")
    own_dispersions = list(dispersions) if isinstance(dispersions, list) else []
    changes = _changes(overrides)
    for key, value in changes:
        *outer, last = split_key(key)
        parent = ".".join(outer)
        # A path on a command line starts from the working folder, if it leads anywhere.
        is_file = last == "file" and parent in ("target", "chaser") and isinstance(value, str)
        is_file |= (parent, last) == ("chaser", "vehicle") and is_vehicle_file(value)
        if is_file and folder != Path() and os.path.isfile(value):
            value = os.path.abspath(value)
        open_vehicle(document, key, folder)
        try:
            if outer and last.isdecimal() and value_at(document, parent) is None:
                set_key(document, parent, value_at(with_defaults(document), parent))
            set_key(document, key, value)
        except ValueError as error:
            raise InputError(f"--set {key}: {error}") from None
    for entry in own_dispersions:
        _drop_if_set(document, entry, [".".join(split_key(key)) for key, _ in changes])


def _changes(overrides: Overrides) -> list[tuple[str, Any]]:
    if not isinstance(overrides, Mapping):
        return [_parsed(assignment) for assignment in overrides]
    for key in overrides:
        if not isinstance(key, str) or not all(split_key(key)):
            raise InputError(f"overrides: {key!r:.60} is not a key like 'step.0.duration_s'")
    return [(key, as_document(value, key)) for key, value in overrides.items()]


def _parsed(assignment: str) -> tuple[str, Any]:
    """The key, and a TOML value or else a word without its quotes."""
    key, equals, text = assignment.partition("=")
    if not equals or not all(split_key(key)):
        raise InputError(f"--set {assignment}: write it as KEY=VALUE, like step.0.duration_s=600")
    try:
        return key, tomllib.loads(f"value = {with_integers_cut(text)}")["value"]
    except (ValueError, RecursionError):
        return key, text.strip()


def _drop_if_set(document: dict[str, Any], entry: Any, keys: list[str]) -> None:
    """A key that is set is flown at that value, so the scenario's own dispersion of it goes."""
    dispersions, dispersed = value_at(document, "disperse"), value_at(entry, "key")
    if not isinstance(dispersions, list) or not isinstance(dispersed, str):
        return
    is_set = any(f"{'.'.join(split_key(dispersed))}.".startswith(f"{key}.") for key in keys)
    if is_set and any(each is entry for each in dispersions):
        dispersions[:] = [each for each in dispersions if each is not entry]
        warnings.warn(f"{dispersed} is set, so it is not dispersed", InputWarning, stacklevel=1)
