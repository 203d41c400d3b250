"""Fixed-size records of when things ran, and of how long they took."""

from typing import Final

RECENT_SPANS: Final = 16
_BUCKETS_PER_OCTAVE: Final = 32
_OCTAVES: Final = 36
_LARGEST: Final = (2 * _BUCKETS_PER_OCTAVE << _OCTAVES) - 1


class Histogram:
    """Counts whole numbers in a fixed set of buckets that widen with the value.

    A percentile is exact under 64, and otherwise at most 3% too high.
    """

    def __init__(self) -> None:
        self.count = 0
        self.total = 0
        self.largest = 0
        self._buckets: Final = [0] * (_BUCKETS_PER_OCTAVE * (_OCTAVES + 2))

    def add(self, value: int) -> None:
        self.count += 1
        self.total += value
        self.largest = max(self.largest, value)
        value = max(0, min(value, _LARGEST))
        octave = (value // (2 * _BUCKETS_PER_OCTAVE)).bit_length()
        bucket = _BUCKETS_PER_OCTAVE * octave + (value >> octave)
        self._buckets[bucket] = self._buckets[bucket] + 1  # compiled, `+=` would box both sides

    def percentile(self, percent: float) -> int:
        """Return the top of the bucket that holds this percentile, or 0 if nothing was added."""
        seen = 0
        for index, count in enumerate(self._buckets):
            seen += count
            if count and 100.0 * seen >= percent * self.count:
                octave = max(0, index // _BUCKETS_PER_OCTAVE - 1)
                top = ((index - _BUCKETS_PER_OCTAVE * octave + 1) << octave) - 1
                return min(top, self.largest)
        return 0


class Span:
    """The clock times at which one run was due, started and ended."""

    def __init__(self) -> None:
        self.due_ns = 0
        self.start_ns = 0
        self.end_ns = 0


class Timing:
    """The timing of one task, or of whole frames: all its durations, and its latest spans."""

    def __init__(self, name: str, budget_ns: int) -> None:
        self.name: Final = name
        self.budget_ns = budget_ns
        self.durations: Final = Histogram()
        self.overruns = 0
        self._spans: Final = [Span() for _ in range(RECENT_SPANS)]

    def record(self, due_ns: int, start_ns: int, end_ns: int, overran: bool) -> None:
        span = self._spans[self.durations.count % RECENT_SPANS]
        span.due_ns, span.start_ns, span.end_ns = due_ns, start_ns, end_ns
        self.durations.add(end_ns - start_ns)
        if overran:
            self.overruns += 1

    def recent(self) -> list[Span]:
        """Return the latest spans, oldest first."""
        runs = self.durations.count
        return [self._spans[run % RECENT_SPANS] for run in range(max(0, runs - RECENT_SPANS), runs)]
