"""A vehicle's on-off thrusters, with their shut-off valves and their faults."""

from collections import Counter
from typing import Final

from fsw.astro.vector import Vec, add_scaled, cross, norm
from hil.truth.noise import Noise

NEVER_NS: Final = 2**61
ALL: Final = -1
STUCK_ON: Final = "thruster_stuck_on"
# On-times cross the wire in whole microseconds.
_ROUNDING_NS: Final = 1000


class Jet:
    """One thruster as it really is: its `force` and `torque` in body axes, and its `flow` in kg/s.

    `arm` is its place from the true centre of mass.
    """

    def __init__(self, arm: Vec, force: Vec, flow: float) -> None:
        self.force = force
        self.torque = cross(arm, force)
        self.thrust: Final = norm(force)
        self.flow: Final = flow
        self.off_ns = -1  # when its latest pulse ends
        self.strength = 1.0  # of that pulse, as a share of its thrust
        self.shut_ns = NEVER_NS  # from when its valve lets nothing through
        self.lit_ns = -1  # since when it really fires, if it does


class JetFault:
    """A fault of one thruster, or of `ALL`. `share` is what a dead or weak one has left."""

    def __init__(self, kind: str, index: int, start_ns: int, end_ns: int, share: float) -> None:
        self.kind: Final = kind
        self.index: Final = index
        self.start_ns: Final = start_ns
        self.end_ns: Final = end_ns
        self.share: Final = share


class Volley:
    """A command: each thruster's on-time from `start_ns`, and the mask of closed valves, if new."""

    def __init__(self, start_ns: int, on_ns: list[int], closed: int | None) -> None:
        self.start_ns: Final = start_ns
        self.on_ns: Final = on_ns
        self.closed: Final = closed


class Pulse:
    """A stretch of time for which a thruster really fired."""

    def __init__(self, index: int, start_ns: int, end_ns: int) -> None:
        self.index: Final = index
        self.start_ns: Final = start_ns
        self.end_ns: Final = end_ns


class Jets:
    """All of a vehicle's thrusters, and what they add up to until `next_edge_ns`.

    `force` and `torque` are in body axes, and `thrust` is the sum of the forces' sizes.
    `stuck_thrust` is the part of that which nobody commanded. `ended` collects the pulses.
    `pulse_sigma` is the error of a pulse's impulse, as a share of the shortest pulse's.
    `acted` counts the times that each kind of fault has changed a thrust.
    """

    def __init__(
        self,
        jets: list[Jet],
        min_pulse_ns: int,
        closing_ns: int,
        pulse_sigma: float,
        noise: Noise,
        faults: list[JetFault],
        acted: Counter[str],
    ) -> None:
        self.jets: Final = jets
        self.min_pulse_ns: Final = min_pulse_ns
        self.force: Vec = (0.0, 0.0, 0.0)
        self.torque: Vec = (0.0, 0.0, 0.0)
        self.thrust = 0.0
        self.stuck_thrust = 0.0
        self.flow = 0.0
        self.next_edge_ns = 0
        self.ended: Final[list[Pulse]] = []
        self.acted: Final = acted
        self._closing_ns: Final = closing_ns
        self._pulse_sigma: Final = pulse_sigma
        self._noise: Final = noise
        self._faults: Final = faults
        self._waiting: Final[list[Volley]] = []
        self._is_dry = False

    def command(self, volley: Volley) -> None:
        """Take a command, which replaces earlier ones from its start. Any past part is lost."""
        waiting, closed = self._waiting, volley.closed
        while waiting and waiting[-1].start_ns >= volley.start_ns:
            replaced = waiting.pop()
            closed = replaced.closed if closed is None else closed
        waiting.append(Volley(volley.start_ns, volley.on_ns, closed))
        self.next_edge_ns = min(self.next_edge_ns, volley.start_ns)

    def cut_off(self, time_ns: int) -> None:
        self.command(Volley(time_ns, [0] * len(self.jets), None))

    def run_dry(self) -> None:
        """Nothing fires any more, whatever is commanded or stuck."""
        self._is_dry, self.next_edge_ns = True, 0

    def closed(self) -> list[int]:
        """Return the thrusters whose valves have been told to close."""
        return [index for index, jet in enumerate(self.jets) if jet.shut_ns != NEVER_NS]

    def stuck_open(self, now_ns: int) -> list[int]:
        """Return the thrusters that are stuck on, with nothing on the way to stop them."""
        stuck = {
            fault.index
            for fault in self._faults
            if fault.kind == STUCK_ON and fault.start_ns <= now_ns < fault.end_ns
        }
        return [] if self._is_dry else sorted(stuck - set(self.closed()))

    def switch(self, now_ns: int) -> None:
        """Bring the sums up to date. It must be called once `next_edge_ns` has come."""
        waiting = self._waiting
        while waiting and waiting[0].start_ns <= now_ns:
            self._obey(waiting.pop(0), now_ns)
        edge_ns = waiting[0].start_ns if waiting else NEVER_NS
        for fault in self._faults:
            if fault.end_ns > now_ns:
                edge_ns = min(edge_ns, fault.start_ns if fault.start_ns > now_ns else fault.end_ns)
        force, torque = (0.0, 0.0, 0.0), (0.0, 0.0, 0.0)
        self.thrust = self.stuck_thrust = self.flow = 0.0
        for index, jet in enumerate(self.jets):
            share = 0.0
            if jet.off_ns > now_ns:
                share, edge_ns = jet.strength, min(edge_ns, jet.off_ns)
            if jet.shut_ns <= now_ns or self._is_dry:
                share = 0.0
            else:
                edge_ns = min(edge_ns, jet.shut_ns)
                if self._faults:
                    share = self._faulted(index, share, now_ns)
            if share > 0.0:
                force = add_scaled(force, jet.force, share)
                torque = add_scaled(torque, jet.torque, share)
                self.thrust += share * jet.thrust
                self.flow += share * jet.flow
                if jet.lit_ns < 0:
                    jet.lit_ns = now_ns
            elif jet.lit_ns >= 0:
                self.ended.append(Pulse(index, jet.lit_ns, now_ns))
                jet.lit_ns = -1
        self.force, self.torque, self.next_edge_ns = force, torque, edge_ns

    def _obey(self, volley: Volley, now_ns: int) -> None:
        start_ns, closed = volley.start_ns, volley.closed
        for index, jet in enumerate(self.jets):
            on_ns = volley.on_ns[index]
            if on_ns > 0 and jet.off_ns + _ROUNDING_NS >= start_ns and jet.off_ns >= 0:
                jet.off_ns, jet.strength = start_ns + on_ns, 1.0
            elif on_ns > 0 and on_ns + _ROUNDING_NS >= self.min_pulse_ns:
                error = self._noise.number(self._pulse_sigma) * self.min_pulse_ns / on_ns
                jet.off_ns, jet.strength = start_ns + on_ns, max(1.0 + error, 0.0)
            else:
                jet.off_ns = -1
            if closed is not None:
                is_closed = closed >> index & 1 == 1
                jet.shut_ns = min(jet.shut_ns, now_ns + self._closing_ns) if is_closed else NEVER_NS

    def _faulted(self, index: int, commanded: float, now_ns: int) -> float:
        """Return the share of its thrust that a thruster gives, under the active faults."""
        opening, left = commanded, 1.0
        for fault in self._faults:
            if fault.start_ns <= now_ns < fault.end_ns and fault.index in (index, ALL):
                if fault.kind == STUCK_ON:
                    opening = 1.0
                else:
                    left *= fault.share
                if opening > 0.0:
                    self.acted[fault.kind] += 1
        if commanded == 0.0:
            self.stuck_thrust += opening * left * self.jets[index].thrust
        return opening * left
