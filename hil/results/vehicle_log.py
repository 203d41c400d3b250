"""The tables of a vehicle's attitude and its pulses, thinned to what a picture of them needs."""

import math
from typing import Any, Final

from hil.results.log import RunLog
from hil.truth.jets import NEVER_NS, Pulse
from hil.truth.vehicle_world import VehicleWorld

# A row is kept once the body has turned by a degree. A quaternion holds half of that.
_LEAST_COSINE: Final = math.cos(math.radians(0.5))
_LONGEST_TRAIN_NS: Final = 10_000_000_000


class _Train:
    """The pulses of one thruster that have followed each other closely."""

    def __init__(self, first: Pulse) -> None:
        self.start_ns: Final = first.start_ns
        self.end_ns = first.end_ns
        self.on_ns = first.end_ns - first.start_ns


class VehicleLog:
    """Adds a vehicle's rows to a run's log. `pulses` counts them all."""

    def __init__(self, world: VehicleWorld, log: RunLog) -> None:
        self.pulses = 0
        self._world: Final = world
        self._log: Final = log
        self._trains: Final[dict[int, _Train]] = {}
        self._next_due_ns = NEVER_NS
        self._kept = world.body.attitude
        self._kept_ns = -1
        log.tables["attitude"], log.tables["pulses"] = [], []
        self._keep_attitude()

    def follow(self) -> None:
        """Take in the world's latest step."""
        world = self._world
        a, b = self._kept, world.body.attitude
        if a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3] < _LEAST_COSINE:
            self._keep_attitude()
        if world.ledger.edges:
            for sample in world.ledger.edges:
                self._log.keep(sample)
            world.ledger.edges.clear()
        if world.jets.ended:
            for pulse in world.jets.ended:
                self._add(pulse)
            world.jets.ended.clear()
        if world.time_ns >= self._next_due_ns:
            self._write_trains(world.time_ns - 2 * world.period_ns)

    def close(self) -> None:
        self.follow()
        self._write_trains(NEVER_NS)
        self._keep_attitude()

    def _keep_attitude(self) -> None:
        world, body = self._world, self._world.body
        if world.time_ns > self._kept_ns:
            self._kept, self._kept_ns = body.attitude, world.time_ns
            self._log.tables["attitude"].append([world.now.time, *body.attitude, *body.rate])

    def _add(self, pulse: Pulse) -> None:
        self.pulses += 1
        period_ns, train = self._world.period_ns, self._trains.get(pulse.index)
        self._next_due_ns = min(self._next_due_ns, pulse.end_ns + 2 * period_ns)
        if train is not None:
            is_close = pulse.start_ns - train.end_ns <= period_ns
            if is_close and pulse.end_ns - train.start_ns <= _LONGEST_TRAIN_NS:
                train.end_ns = pulse.end_ns
                train.on_ns += pulse.end_ns - pulse.start_ns
                return
            self._write(pulse.index)
        self._trains[pulse.index] = _Train(pulse)

    def _write_trains(self, ended_by_ns: int) -> None:
        self._next_due_ns = NEVER_NS
        for index, train in list(self._trains.items()):
            if train.end_ns <= ended_by_ns:
                self._write(index)
            else:
                self._next_due_ns = min(self._next_due_ns, train.end_ns + 2 * self._world.period_ns)

    def _write(self, index: int) -> None:
        train = self._trains.pop(index)
        duration_s = (train.end_ns - train.start_ns) / 1e9
        row: list[Any] = [train.start_ns / 1e9, duration_s, index, train.on_ns / 1e9]
        self._log.tables["pulses"].append(row)
