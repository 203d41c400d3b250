"""Checks and converts the arguments of the public functions."""

from typing import Any, Final

from fsw.astro.vector import Vec

# Squares and cubes of anything within these bounds stay finite and non-zero.
_LARGEST: Final = 1e50
_SMALLEST: Final = 1e-50


def number(name: str, value: Any) -> float:
    if isinstance(value, float):
        result = float(value)
    elif isinstance(value, (str, bytes, bool)):
        raise ValueError(f"{name} must be a number, not {value!r}")
    else:
        try:
            result = float(value)
        except (TypeError, OverflowError):
            raise ValueError(f"{name} must be a number, not {value!r}") from None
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


def vector(name: str, value: Any) -> Vec:
    try:
        x, y, z = value
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be three numbers, not {value!r}") from None
    return (number(name, x), number(name, y), number(name, z))
