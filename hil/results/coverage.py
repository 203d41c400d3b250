"""The stretches of a run in which each sensor was in one state, from the rows of coverage.csv."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple


class Stretch(NamedTuple):
    sensor: str
    state: str
    start_s: float
    end_s: float


def stretches(rows: Iterable[Sequence[Any]], end_s: float) -> list[Stretch]:
    """Each row lasts until its sensor's next, or else until `end_s`."""
    found: list[Stretch] = []
    latest: dict[str, int] = {}
    for time, sensor, state in rows:
        if sensor in latest:
            found[latest[sensor]] = found[latest[sensor]]._replace(end_s=float(time))
        latest[sensor] = len(found)
        found.append(Stretch(sensor, state, float(time), max(end_s, float(time))))
    return found
