"""What the sequencer keeps of a hold: where it is, and when it has gone on for too long."""

from typing import Final

from fsw.astro.vector import Vec
from fsw.model import faults
from fsw.model.faults import Fault
from fsw.model.state import State

# The escape that ends a hold needs fuel of its own.
_RESERVE: Final = 0.2


class Hold:
    """A hold that began at a state, and may last so many seconds.

    station   the VVLH point that it keeps, or None if it coasts
    resuming  the number of the `resume` command whose plan is being made, if one is
    """

    def __init__(self, began: State, seconds: float, dry_mass: float) -> None:
        self._seconds: Final = seconds
        self._least_mass: Final = dry_mass + _RESERVE * (began.mass - dry_mass)
        self.ends_at: Final = began.time + seconds
        self.station: Vec | None = None
        self.resuming: int | None = None

    def fault(self, state: State) -> Fault | None:
        """Why it must end now, if it must. A resume that came in time is seen through."""
        if state.mass < self._least_mass:
            return Fault(faults.HOLD_FUEL, "the hold has used all the fuel that it may")
        if state.time >= self.ends_at and self.resuming is None:
            text = f"nobody resumed the hold within safety.hold_s, {self._seconds:g} s"
            return Fault(faults.HOLD_EXPIRED, text)
        return None
