"""`--set a.b=VALUE`."""

import os
import tomllib
from pathlib import Path
from typing import Any

from hil.errors import InputError
from hil.scenario.document import with_integers_cut

_LONGEST_INDEX = 20


def apply_override(document: dict[str, Any], assignment: str, folder: Path = Path()) -> None:
    """`folder` is where the scenario's own paths start."""
    path, equals, text = assignment.partition("=")
    keys = path.strip().lower().split(".")
    if not equals or not all(keys):
        raise InputError(f"--set {assignment}: write it as KEY=VALUE, like step.0.duration_s=600")
    value = _value(text)
    if keys in (["target", "file"], ["chaser", "file"]):
        _drop_orbit(document, keys[0])
        # A path on a command line starts from the working folder, if it leads anywhere.
        if folder != Path() and isinstance(value, str) and os.path.isfile(value):
            value = os.path.abspath(value)
    node: Any = document
    for depth, key in enumerate(keys):
        parent = ".".join(keys[:depth])
        slot: str | int
        if isinstance(node, list):
            if not key.isdecimal() or len(key) > _LONGEST_INDEX or int(key) >= len(node):
                raise InputError(
                    f"--set {path}: {parent} has items 0 to {len(node) - 1}, not {key}"
                )
            slot = int(key)
        elif isinstance(node, dict):
            slot = next((name for name in node if name.lower() == key), key)
            node.setdefault(slot, {})
        else:
            raise InputError(f"--set {path}: {parent} is a value, not a table")
        if depth == len(keys) - 1:
            node[slot] = value
        node = node[slot]


def _drop_orbit(document: dict[str, Any], role: str) -> None:
    """A file that is set takes the place of the orbit that the scenario gave."""
    for name, craft in document.items():
        if name.lower() == role and isinstance(craft, dict):
            for key in [key for key in craft if key.lower() in ("elements", "state", "relative")]:
                del craft[key]


def _value(text: str) -> Any:
    """A TOML value, or else a word without its quotes."""
    try:
        return tomllib.loads(f"value = {with_integers_cut(text)}")["value"]
    except (ValueError, RecursionError):
        return text.strip()
