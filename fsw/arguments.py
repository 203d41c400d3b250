"""Checks and converts the arguments of the public functions."""

import math
from collections.abc import Sequence
from typing import Any, Final

from fsw.astro.vector import Vec

# Squares and cubes of anything within these bounds stay finite and non-zero.
_LARGEST: Final = 1e50
_SMALLEST: Final = 1e-50
_MOST_DIGITS: Final = 30
_MOST_ITEMS: Final = 4
_MOST_CHARACTERS: Final = 60


def briefly(value: object) -> str:
    """A refused value, for its message: short, however long it is."""
    if isinstance(value, (list, tuple)):
        items = [_item(item) for item in value[:_MOST_ITEMS]]
        text = ", ".join([*items, "..."] if len(value) > _MOST_ITEMS else items)
        return f"[{text}]" if isinstance(value, list) else f"({text})"
    return _item(value)


def _item(value: object) -> str:
    if isinstance(value, int) and abs(value) >= 10**_MOST_DIGITS:
        return f"a number of over {_MOST_DIGITS} digits"
    try:
        text = repr(value)
    except (ValueError, RecursionError):  # it holds a number of thousands of digits, or is too deep
        return f"a {type(value).__name__}"
    return text if len(text) <= _MOST_CHARACTERS else text[:_MOST_CHARACTERS] + "..."


def _converted(name: str, value: Any) -> float:
    if isinstance(value, (str, bytes, bool)):
        raise ValueError(f"{name} must be a number, not {briefly(value)}")
    try:
        return float(value)
    except OverflowError:
        return math.inf
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a number, not {briefly(value)}") from None


def number(name: str, value: Any) -> float:
    result: float = value if type(value) is float else _converted(name, value)
    if not abs(result) <= _LARGEST:
        raise ValueError(f"{name} must be finite and within 1e50, not {briefly(value)}")
    return result


def positive(name: str, value: Any) -> float:
    result = number(name, value)
    if result < _SMALLEST:
        raise ValueError(f"{name} must be positive, not {briefly(value)}")
    return result


def not_negative(name: str, value: Any) -> float:
    result = number(name, value)
    if result < 0.0:
        raise ValueError(f"{name} must not be negative, not {briefly(value)}")
    return result


def within(name: str, value: Any, least: float, most: float) -> float:
    result = number(name, value)
    if not least <= result <= most:
        raise ValueError(f"{name} must be from {least:g} to {most:g}, not {briefly(value)}")
    return result


def count(name: str, value: Any) -> int:
    if type(value) is int and 0 <= value <= 1_000_000_000:
        return value
    if isinstance(value, bool) or not hasattr(value, "__index__") or not 0 <= value <= 10**9:
        raise ValueError(f"{name} must be a whole number from 0 to 1e9, not {briefly(value)}")
    return int(value)


def choice(name: str, value: Any, words: list[str]) -> str:
    if isinstance(value, str):
        for word in words:
            if word == value:
                return word
    raise ValueError(f"{name} must be one of {', '.join(words)}, not {briefly(value)}")


def _as_list(value: Any) -> Any:
    try:
        return value.tolist()  # much quicker than iterating over an array
    except AttributeError:
        return list(value) if isinstance(value, Sequence) and not isinstance(value, bytes) else []


def vector(name: str, value: Any) -> Vec:
    if type(value) is tuple and len(value) == 3:
        return (number(name, value[0]), number(name, value[1]), number(name, value[2]))
    items = value if type(value) is list else _as_list(value)
    if not isinstance(items, list) or len(items) != 3:
        raise ValueError(f"{name} must be three numbers, not {briefly(value)}")
    return (number(name, items[0]), number(name, items[1]), number(name, items[2]))
