"""Dotted keys, like step.0.duration_s, and the places in a document that they name."""

import copy
from typing import Any

_LONGEST_INDEX = 20


def _is_index(part: str) -> bool:
    return part.isdecimal() and len(part) <= _LONGEST_INDEX


def split_key(key: str) -> list[str]:
    """A key's parts, each in the one spelling that all of its spellings share."""
    return [str(int(part)) if _is_index(part) else part for part in key.strip().lower().split(".")]


def _name_in(table: dict[str, Any], part: str) -> str:
    return next((name for name in table if name.lower() == part), part)


def value_at(document: Any, key: str) -> Any:
    """The value of a key, or None if the document has none."""
    node = document
    for part in split_key(key):
        if isinstance(node, dict):
            node = node.get(_name_in(node, part))
        elif isinstance(node, (list, tuple)) and _is_index(part) and int(part) < len(node):
            node = node[int(part)]
        else:
            return None
    return node


def set_key(document: dict[str, Any], key: str, value: Any) -> None:
    """Put a copy of a value in its place, or with None take the key out of its table.

    Tables on the way are made as needed. Raises ValueError if the key leads nowhere.
    """
    parts = split_key(key)
    if parts in (["target", "file"], ["chaser", "file"]) and value is not None:
        _drop_orbit(value_at(document, parts[0]))
    node: Any = document
    for depth, part in enumerate(parts):
        slot = _slot(node, part, ".".join(parts[:depth]))
        if depth < len(parts) - 1:
            node = node.setdefault(slot, {}) if isinstance(node, dict) else node[slot]
        elif value is None and isinstance(node, dict):
            node.pop(slot, None)
        else:
            node[slot] = copy.deepcopy(value)


def _slot(node: Any, part: str, parent: str) -> Any:
    if isinstance(node, dict):
        return _name_in(node, part)
    if not isinstance(node, list):
        raise ValueError(f"{parent} is a value, not a table")
    if not _is_index(part) or int(part) >= len(node):
        items = f"items 0 to {len(node) - 1}, not {part}" if node else "no items"
        raise ValueError(f"{parent} has {items}")
    return int(part)


def _drop_orbit(craft: Any) -> None:
    """A file that is set takes the place of the orbit that the scenario gave."""
    if isinstance(craft, dict):
        for name in [name for name in craft if name.lower() in ("elements", "state", "relative")]:
            del craft[name]
