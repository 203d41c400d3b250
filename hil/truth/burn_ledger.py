"""Sums a vehicle's many pulses up into burns, and tells them from those that only turn it."""

from typing import Final

from fsw.astro.vector import Vec, add, dot, norm
from hil.truth.sample import Sample
from hil.truth.thrusters import Firing

# A period pushes if its net delta-v is this many shortest pulses, and this share of all it fired.
_LEAST_PULSES: Final = 3.0
_LEAST_NET_SHARE: Final = 0.25
# What the other periods leave over is booked once it comes to this many shortest pulses.
_LEFTOVER_PULSES: Final = 10.0
# A burn that swings farther than this from its own direction goes on in a new row: 20 degrees.
_LEAST_COSINE: Final = 0.94


class BurnLedger:
    """Books the thrust by periods of the pulse modulation, each from its first pulse.

    Periods that push, one after another, make a burn. The small net pushes of the others add up
    until they make a leftover. Both go to `burns`. `edges` collects the states at which burns began
    and ended. `shortest` is the delta-v of one shortest pulse.
    """

    def __init__(self, burns: list[Firing], period_ns: int, shortest: float, start: Sample) -> None:
        self.edges: Final[list[Sample]] = []
        self._burns: Final = burns
        self._period_ns: Final = period_ns
        self._shortest: Final = shortest
        self._burn: Firing | None = None
        self._burnt_out = start
        self._leftover: Vec = (0.0, 0.0, 0.0)
        self._start_ns = -1  # of the period that is being summed, if one is
        self._end_ns = -1
        self._first = self._last = start
        self._net: Vec = (0.0, 0.0, 0.0)
        self._fired = 0.0

    def is_burning(self) -> bool:
        return self._burn is not None

    def add(
        self, start_ns: int, end_ns: int, before: Sample, after: Sample, dv: Vec, fired: float
    ) -> None:
        """Book a step's inertial delta-v. `fired` is what it would be if no thrust cancelled."""
        if self._start_ns < 0:
            self._start_ns, self._first = start_ns, before
        self._end_ns, self._last = end_ns, after
        self._net, self._fired = add(self._net, dv), self._fired + fired

    def tick(self, now_ns: int) -> None:
        """Close the period, and the burn, whose time is up."""
        if self._start_ns >= 0 and now_ns >= self._start_ns + self._period_ns:
            self._close_period()
        burn = self._burn
        if burn is not None and self._start_ns < 0 and now_ns > burn.end_ns + self._period_ns:
            self._close_burn()

    def settle(self) -> None:
        """Book all that has been fired so far, as a step or the run ends."""
        if self._start_ns >= 0:
            self._close_period()
        self._close_burn()

    def _close_period(self) -> None:
        net, size = self._net, norm(self._net)
        if size >= max(_LEAST_PULSES * self._shortest, _LEAST_NET_SHARE * self._fired):
            self._push(net)
        else:
            self._close_burn()
            self._leftover = add(self._leftover, net)
            if norm(self._leftover) >= _LEFTOVER_PULSES * self._shortest:
                self._burns.append(self._opened(self._start_ns, self._leftover))
                self._burns[-1].is_leftover = True
                self._leftover = (0.0, 0.0, 0.0)
        self._start_ns, self._net, self._fired = -1, (0.0, 0.0, 0.0), 0.0

    def _push(self, net: Vec) -> None:
        burn = self._burn
        if burn is None:
            self._burn = self._opened(self._start_ns, net)
            self.edges.append(self._first)
        elif dot(net, burn.delivered) < _LEAST_COSINE * norm(net) * norm(burn.delivered):
            burn.end_ns = self._start_ns  # the two join up, and so count as one ignition
            self._burns.append(burn)
            self._burn = self._opened(self._start_ns, net)
        else:
            burn.end_ns, burn.delivered = self._end_ns, add(burn.delivered, net)
        self._burnt_out = self._last

    def _opened(self, start_ns: int, dv: Vec) -> Firing:
        firing = Firing(start_ns, self._end_ns, (0.0, 0.0, 0.0), 0.0)
        firing.delivered = dv
        return firing

    def _close_burn(self) -> None:
        if self._burn is not None:
            self._burns.append(self._burn)
            self.edges.append(self._burnt_out)
            self._burn = None
