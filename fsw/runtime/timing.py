"""Fixed-size records of when things ran."""

from typing import Final

RECENT_SPANS: Final = 64


class Span:
    def __init__(self) -> None:
        self.due_ns = 0
        self.start_ns = 0
        self.end_ns = 0


class Timing:
    """Totals over a whole run, and the latest spans."""

    def __init__(self, name: str) -> None:
        self.name: Final = name
        self.runs = 0
        self.overruns = 0
        self.total_ns = 0
        self.longest_ns = 0
        self._spans: Final = [Span() for _ in range(RECENT_SPANS)]

    def record(self, due_ns: int, start_ns: int, end_ns: int, overran: bool) -> None:
        span = self._spans[self.runs % RECENT_SPANS]
        span.due_ns, span.start_ns, span.end_ns = due_ns, start_ns, end_ns
        self.runs += 1
        self.total_ns += end_ns - start_ns
        self.longest_ns = max(self.longest_ns, end_ns - start_ns)
        if overran:
            self.overruns += 1

    def recent(self) -> list[Span]:
        """Oldest first."""
        first = max(0, self.runs - RECENT_SPANS)
        return [self._spans[run % RECENT_SPANS] for run in range(first, self.runs)]
