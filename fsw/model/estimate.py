"""What navigation hands to the rest of the flight software."""

from typing import Final

from fsw.model.state import State
from fsw.model.uncertainty import Uncertainty


class Estimate:
    """Navigation's view of the world at the start of a frame.

    thrust_scale  the thrust that the filter has learnt, over the nominal one
    frame_length  of this frame, in seconds
    age           the seconds for which measurements have been missing
    stale         they have been missing for so long that nothing may be fired
    """

    def __init__(
        self,
        state: State,
        uncertainty: Uncertainty,
        thrust_scale: float,
        frame_length: float,
        age: float,
        stale: bool,
    ) -> None:
        self.state: Final = state
        self.uncertainty: Final = uncertainty
        self.thrust_scale: Final = thrust_scale
        self.frame_length: Final = frame_length
        self.age: Final = age
        self.stale: Final = stale
