"""How fast the flight computer thinks. Work is counted, and never timed."""

import math
from typing import Final

from fsw.astro.work import LONGEST_STRETCH

# This rate of work takes about 1% of each frame on a desktop computer.
_WORK_PER_SECOND: Final = 15_000.0
_LEAST_WORK: Final = 150
# A longer frame does no more, so that a slow board in lockstep still answers in time.
_MOST_WORK: Final = 15_000


class Tempo:
    """The length of a frame in mission seconds, and its `allowance` of work.

    The allowance follows the frame's length on the wall clock, where `speed` mission seconds pass
    in one. A guidance task and the gate share it.
    """

    def __init__(self, frame: float, speed: float = 1.0) -> None:
        self.frame: Final = frame
        earned = round(_WORK_PER_SECOND * frame / speed)
        self._sure_work: Final = min(max(earned, _LEAST_WORK), _MOST_WORK)
        # A slice ends early by up to one stretch, since it cannot know how long the next will be.
        self.allowance: Final = self._sure_work + LONGEST_STRETCH

    def frames_for(self, work: float) -> int:
        """The most frames that so much work takes."""
        return math.ceil(work / self._sure_work)

    def seconds_for(self, work: float) -> float:
        return self.frame * self.frames_for(work)
