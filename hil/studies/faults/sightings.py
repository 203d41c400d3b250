"""When each sensor of the nominal flight sees the target, and so when its faults can be drawn."""

from collections.abc import Sequence

from fsw.model.sensors import SensorModel
from hil.results.coverage import Stretch
from hil.truth.instruments import TRACKING

Span = tuple[float, float]


class Sightings:
    """`checked` is the span about the closest approach in which two sensors measure the range.

    It is None if fewer do there, which is where a drift does its harm.
    """

    def __init__(
        self, sensors: Sequence[SensorModel], coverage: Sequence[Stretch], closest_s: float
    ) -> None:
        self._tracking = [each for each in coverage if each.state == TRACKING]
        ranging = {sensor.name for sensor in sensors if sensor.has_range}
        there = [
            each
            for each in self._tracking
            if each.sensor in ranging and each.start_s <= closest_s <= each.end_s
        ]
        self.checked: Span | None = None
        if len({each.sensor for each in there}) > 1:
            starts, ends = sorted(each.start_s for each in there), sorted(e.end_s for e in there)
            self.checked = (starts[1], ends[-2])

    def within(self, start_s: float, end_s: float) -> dict[str, list[Span]]:
        """The parts of that time in which each sensor tracks. One that never does is left out."""
        spans: dict[str, list[Span]] = {}
        for each in self._tracking:
            if (start := max(each.start_s, start_s)) < (end := min(each.end_s, end_s)):
                spans.setdefault(each.sensor, []).append((start, end))
        return spans


def time_in(spans: Sequence[Span], share: float) -> float:
    """The time by which this share of the spans has gone by."""
    left = share * sum(end - start for start, end in spans)
    for start, end in spans:
        if left < end - start:
            return start + left
        left -= end - start
    return spans[-1][1]
