"""A period in mission time, for a task that must keep it whatever the frames' lengths are."""

from typing import Final

# A task runs once for each period that a long frame has covered, up to this many times.
MOST_RUNS_IN_A_FRAME: Final = 64
_NEVER_NS: Final = 2**61


class Timer:
    """`due_ns` is the mission time that the task's next run, or its present one, is for.

    `period_ns` is the period that was asked for, or a frame at the full rate if that is longer.
    """

    def __init__(self, period_ns: int) -> None:
        self._asked_ns: Final = period_ns
        self.period_ns = period_ns
        self.frame_ns = 0
        self.due_ns = 0

    def begin_frame(self, now_ns: int, frame_ns: int) -> None:
        self.period_ns, self.frame_ns = max(self._asked_ns, frame_ns), frame_ns
        too_many = (now_ns - self.due_ns) // self.period_ns + 1 - MOST_RUNS_IN_A_FRAME
        if too_many > 0:
            self.due_ns += too_many * self.period_ns

    def advance(self) -> None:
        self.due_ns += self.period_ns

    def stop(self) -> None:
        self.due_ns = _NEVER_NS
