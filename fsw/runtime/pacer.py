"""Releases frames at absolute times on a clock, and applies the overrun policy."""

from typing import Final

# A frame is released this long after its sensor packet is expected, as a share of the period.
_PHASE: Final = 0.4
# The releases are left alone while they are within this of that phase.
_PHASE_WINDOW: Final = 0.2
# Two clocks drift apart, so the releases may slide by this share of the period in each frame.
_SLEW: Final = 0.001


class Pacer:
    """The timetable of frames in a real-time run.

    It starts from `arrival_ns`, when the sensor packet of `first_frame` came. `frame` is the next
    to run. Frames that are more than `catch_up` periods late are skipped.
    """

    def __init__(self, period_ns: int, catch_up: int, first_frame: int, arrival_ns: int) -> None:
        self.period_ns: Final = period_ns
        self.frame = first_frame
        self._catch_up: Final = catch_up
        self._epoch_ns = arrival_ns + int(_PHASE * period_ns) - first_frame * period_ns

    def due_ns(self) -> int:
        """Return the clock time at which the next frame is to start."""
        return self._epoch_ns + self.frame * self.period_ns

    def skip_late_frames(self, now_ns: int) -> None:
        self.frame += max(0, (now_ns - self.due_ns()) // self.period_ns - self._catch_up)

    def follow(self, frame: int, arrival_ns: int) -> None:
        """Note when a frame's sensor packet came, to keep the releases a steady time behind."""
        slack = (self._epoch_ns + frame * self.period_ns - arrival_ns) / self.period_ns
        if abs(slack - _PHASE) > _PHASE_WINDOW:
            self._epoch_ns += int((_SLEW if slack < _PHASE else -_SLEW) * self.period_ns)
