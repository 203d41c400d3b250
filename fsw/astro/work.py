"""Long computations as generators that yield the work they have done.

One unit is about one integration step of one craft. Run in slices or to the end, a
computation performs the same arithmetic, so its result has the same bits.
"""

from collections.abc import Generator
from typing import Final, Generic, TypeVar, cast

T = TypeVar("T")

Work = Generator[int, None, T]

# The units that a guidance task, or the gate, may do in one frame, at the least.
FRAME_WORK: Final = 300


def finish(work: Work[T]) -> T:
    """Run to the end."""
    try:
        while True:
            next(work)
    except StopIteration as end:
        return cast(T, end.value)


class Job(Generic[T]):
    """A computation that is advanced a counted amount at a time."""

    def __init__(self, work: Work[T]) -> None:
        self._work: Final = work
        self.spent = 0

    def advance(self, allowance: int) -> T | None:
        """Work until the allowance is used. Returns the result once there is one."""
        limit = self.spent + allowance
        try:
            while self.spent < limit:
                self.spent += next(self._work)
        except StopIteration as end:
            return cast(T, end.value)
        return None
