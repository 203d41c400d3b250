"""Checks and converts the arguments of the public functions."""

from collections.abc import Sequence
from typing import Any, Final

from fsw.astro.vector import Vec

# Squares and cubes of anything within these bounds stay finite and non-zero.
_LARGEST: Final = 1e50
_SMALLEST: Final = 1e-50


def _converted(name: str, value: Any) -> float:
    if isinstance(value, (str, bytes, bool)):
        raise ValueError(f"{name} must be a number, not {value!r}")
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{name} must be a number, not {value!r}") from None


def number(name: str, value: Any) -> float:
    result: float = value if type(value) is float else _converted(name, value)
    if not abs(result) <= _LARGEST:
        raise ValueError(f"{name} must be finite and within 1e50, not {value!r}")
    return result


def positive(name: str, value: Any) -> float:
    result = number(name, value)
    if result < _SMALLEST:
        raise ValueError(f"{name} must be positive, not {value!r}")
    return result


def not_negative(name: str, value: Any) -> float:
    result = number(name, value)
    if result < 0.0:
        raise ValueError(f"{name} must not be negative, not {value!r}")
    return result


def count(name: str, value: Any) -> int:
    if type(value) is int and 0 <= value <= 1_000_000_000:
        return value
    if isinstance(value, bool) or not hasattr(value, "__index__") or not 0 <= value <= 1e9:
        raise ValueError(f"{name} must be a whole number from 0 to 1e9, not {value!r}")
    return int(value)


def choice(name: str, value: Any, words: list[str]) -> str:
    if isinstance(value, str):
        for word in words:
            if word == value:
                return word
    raise ValueError(f"{name} must be one of {', '.join(words)}, not {value!r}")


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
        raise ValueError(f"{name} must be three numbers, not {value!r}")
    return (number(name, items[0]), number(name, items[1]), number(name, items[2]))
