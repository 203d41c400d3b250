"""Clocks give integer nanoseconds. The executive is handed one and never picks its own."""

from collections.abc import Callable

Clock = Callable[[], int]


def to_ns(seconds: float) -> int:
    return round(seconds * 1e9)


def to_seconds(ns: int) -> float:
    return float(ns) / 1e9
