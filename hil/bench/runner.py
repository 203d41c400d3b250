"""Flies one run from start to finish, and sums it up however it ends."""

import time
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

from fsw.link.messages import ERROR, FLYING, STATUS_NAMES, Event, TaskTiming
from fsw.link.port import DEFAULT_BAUD, LinkError
from hil.bench.client import Client
from hil.bench.interrupt import deferred_interrupt
from hil.bench.lockstep import Lockstep
from hil.bench.ports import open_transport
from hil.bench.setup import build_rig
from hil.bench.transport import Transport
from hil.scenario.schema import Scenario
from hil.scenario.uplink import flight_configuration

SUMMARY_FORMAT = 1
INTERRUPTED = "interrupted"
_BATCH_SECONDS = 0.05


@dataclass(frozen=True)
class LinkOptions:
    link: str = "inproc"
    baud: int = DEFAULT_BAUD
    timeout_s: float = 5.0


class Batch(NamedTuple):
    """What a run has produced since the last batch."""

    time_s: float
    step: int
    trajectory: list[list[float]]
    burns: list[list[float]]
    events: list[Event]
    packets: list[bytes]


Sink = Callable[[Batch], None]


class Run:
    def __init__(self, scenario: Scenario, seed: int, sinks: Sequence[Sink] = ()) -> None:
        self._scenario = scenario
        self._seed = seed
        self._sinks = sinks
        self._rig = build_rig(scenario, seed)
        self._reason = ""
        self._timings: list[TaskTiming] = []

    def fly(self, options: LinkOptions) -> dict[str, Any]:
        """Raises LinkError only if the link cannot be opened at all."""
        with closing(open_transport(options.link, options.baud)) as transport:
            return self.fly_over(transport, options)

    def fly_over(self, transport: Transport, options: LinkOptions) -> dict[str, Any]:
        loop = Lockstep(self._rig, Client(transport, options.baud, options.timeout_s))
        started = time.perf_counter()
        try:
            loop.start(flight_configuration(self._scenario))
            status = self._run_frames(loop)
            with suppress(LinkError):  # the mission is over; only its timing would be lost
                self._timings = loop.client.finish(loop.frames)
        except LinkError as error:
            status, self._reason = "link_lost", str(error)
        except KeyboardInterrupt:
            status, self._reason = "aborted", INTERRUPTED
        self._rig.shut_down()
        self._drain(loop)
        return self._summary(loop, status, time.perf_counter() - started)

    def _run_frames(self, loop: Lockstep) -> str:
        frames = 1
        with deferred_interrupt() as interrupted:
            while loop.status == FLYING and not interrupted():
                started = time.perf_counter()
                loop.run(frames)
                quick = time.perf_counter() - started < _BATCH_SECONDS
                frames = 2 * frames if quick else max(1, frames // 2)
                self._drain(loop)
        if loop.status == FLYING:
            self._reason = INTERRUPTED
            return "aborted"
        if self._rig.world.has_crashed():
            self._reason = f"a craft hit the surface at t = {self._rig.world.now.time:.1f} s"
        return STATUS_NAMES[loop.status]

    def _drain(self, loop: Lockstep) -> None:
        log, client = self._rig.log, loop.client
        for event in client.events:
            if event.severity == ERROR:
                self._reason = event.text.decode(errors="replace")
        gathered = (log.trajectory, log.burns, client.events, client.packets)
        for sink in self._sinks:
            sink(Batch(self._rig.world.now.time, loop.step, *gathered))
        for items in gathered:
            items.clear()

    def _summary(self, loop: Lockstep, status: str, wall_s: float) -> dict[str, Any]:
        score, now, client = self._rig.score, self._rig.world.now, loop.client
        return {
            "format": SUMMARY_FORMAT,
            "scenario": self._scenario.name,
            "seed": self._seed,
            "status": status,
            "reason": self._reason,
            "miss_m": score.miss,
            "delta_v_m_s": score.delta_v,
            "fuel_kg": self._scenario.chaser.mass_kg - now.mass,
            "ignitions": score.ignitions,
            "min_range_m": score.min_range,
            "min_altitude_m": score.min_radius - self._rig.world.forces.planet.radius,
            "keep_out_violation": score.entered_keep_out,
            "end_s": now.time,
            "frames": loop.frames,
            "digest": loop.digest(),
            "compiled": client.compiled,
            "link": {"rejected": client.rejected(), "retries": client.retries},
            "wall_s": wall_s,
            "timing": {each.name.decode(errors="replace"): _timing(each) for each in self._timings},
            "out": None,
        }


def _timing(task: TaskTiming) -> dict[str, float]:
    return {
        "runs": task.runs,
        "overruns": task.overruns,
        "mean_us": task.total_ns / max(task.runs, 1) / 1e3,
        "max_us": task.longest_ns / 1e3,
    }
