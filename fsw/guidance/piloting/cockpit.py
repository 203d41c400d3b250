"""What a pilot needs of the flight computer. A rehearsal stands in for it."""

from fsw.astro.work import Work
from fsw.guidance.planning.plan import Arrival, SolverUse
from fsw.model.estimate import Estimate
from fsw.model.parameters import Parameters
from fsw.model.tempo import Tempo
from fsw.model.vehicle import Burn
from fsw.safety.path import Arc


class Cockpit:
    """A pilot's instruments and controls. The instruments can change at any yield."""

    def parameters(self) -> Parameters:
        raise NotImplementedError

    def estimate(self) -> Estimate:
        raise NotImplementedError

    def tempo(self) -> Tempo:
        raise NotImplementedError

    def now(self) -> float:
        return self.estimate().state.time

    def is_exact(self) -> bool:
        """Whether every burn is known to do just what it was solved for."""
        return False

    def time_for(self, work: float) -> float:
        """When a solve and its check, begun now, should both be over."""
        raise NotImplementedError

    def sleep_until(self, time: float, watch: Arc | None) -> Work[None]:
        """Wait for a time, while the monitor follows the arc."""
        raise NotImplementedError

    def measure_after(self, time: float, watch: Arc | None) -> Work[None]:
        """Wait until the estimate rests on a measurement of this time or later."""
        raise NotImplementedError

    def fire(self, arc: Arc) -> Work[str]:
        """Put an arc to the gate. Gives its objection, or "" if the burn is released."""
        raise NotImplementedError

    def announce(self, arrival: Arrival) -> None:
        """Tell the ground where and when the step is to arrive."""

    def warn(self, text: str) -> None:
        """Tell the ground of something that the step can survive."""

    def skip(self, burn: Burn) -> None:
        """Tell the ground of a planned burn that is too short to fire."""

    def count(self, use: SolverUse) -> None:
        """Add a solve to the statistics."""
