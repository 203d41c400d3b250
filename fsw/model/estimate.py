"""What navigation hands to the rest of the flight software."""

from typing import Final

from fsw.model.state import State
from fsw.model.uncertainty import Uncertainty

# A measurement is not missed before this many frames have gone by without one.
FRAMES_BEFORE_STALE: Final = 4.5
_BLIND_SECONDS: Final = 2.0


class Estimate:
    """Navigation's view of the world at the start of a frame.

    thrust_scale  the thrust that the filter has learnt, over the nominal one
    frame_length  of this frame, in seconds
    age           the seconds for which measurements have been missing
    stale         they have been missing for so long that the monitor watches its uncertainty
    measured_at   the time of the latest measurement that it rests on
    restarts      how often the filter has been restarted, because it no longer fitted the truth
    discord       the sigmas by which two sensors' ranges have lately differed
    """

    def __init__(
        self,
        state: State,
        uncertainty: Uncertainty,
        thrust_scale: float,
        frame_length: float,
        age: float,
        stale: bool,
        measured_at: float,
        restarts: int = 0,
        discord: float = 0.0,
    ) -> None:
        self.state: Final = state
        self.uncertainty: Final = uncertainty
        self.thrust_scale: Final = thrust_scale
        self.frame_length: Final = frame_length
        self.age: Final = age
        self.stale: Final = stale
        self.measured_at: Final = measured_at
        self.restarts: Final = restarts
        self.discord: Final = discord

    def is_blind(self) -> bool:
        """Whether it is too old to say that a step is done."""
        return self.stale or self.age > max(_BLIND_SECONDS, FRAMES_BEFORE_STALE * self.frame_length)
