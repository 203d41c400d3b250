"""Clocks give integer nanoseconds. The executive is handed one and never picks its own."""

from collections.abc import Callable

Clock = Callable[[], int]


def to_ns(seconds: float) -> int:
    return round(seconds * 1e9)


def to_seconds(ns: int) -> float:
    return float(ns) / 1e9


def whole_frames(seconds: float, frame_ns: int) -> int:
    """A period, rounded to one or more frames."""
    return max(1, round(to_ns(seconds) / frame_ns))
