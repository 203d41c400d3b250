"""The flight without a fault, to which a campaign's times and sizes are scaled."""

import math
from array import array
from typing import Any, NamedTuple

import numpy as np

from fsw.astro.propagation import period
from fsw.link.codec import decode
from fsw.link.messages import Sensor
from hil.bench.runner import INTERRUPTED, Run
from hil.errors import InputError
from hil.link.options import LinkOptions
from hil.results.batch import Batch
from hil.results.coverage import stretches
from hil.scenario.schema import Scenario
from hil.scenario.start import initial_states
from hil.scenario.uplink import as_uplinked
from hil.studies.faults.kinds import docking_step
from hil.studies.faults.sightings import Sightings

# No standby burn can be armed before navigation has had a few measurements.
FIRST_FAULTY_FRAME = 4
_STRETCHES = 100


class Nominal(NamedTuple):
    """A fault may come from `earliest_s` to `end_s`. `frame_s` is the shortest frame.

    `least_ranges_m` has the least range in each of so many equal stretches of the flight.
    `docking_s` is when the step that docks begins, or None.
    """

    earliest_s: float
    end_s: float
    frame_s: float
    orbit_s: float
    least_ranges_m: list[float]
    min_altitude_m: float
    floor_m: float
    tasks: list[str]
    violations: list[str]
    sightings: Sightings
    docking_s: float | None

    def range_at(self, time_s: float) -> float:
        """The least range about that time."""
        stretch = int(_STRETCHES * time_s / self.end_s)
        return min(self.least_ranges_m[max(stretch - 1, 0) : stretch + 2])


class _Watcher:
    """Takes a run's batches, and keeps its ranges and coverage, and when things began."""

    def __init__(self) -> None:
        self.frame_starts: list[float] = []
        self.step_starts: dict[int, float] = {}
        self.coverage: list[list[Any]] = []
        self._times, self._ranges = array("d"), array("d")

    def __call__(self, batch: Batch) -> None:
        if len(self.frame_starts) < FIRST_FAULTY_FRAME:
            sent = map(decode, batch.packets)
            self.frame_starts += [each.time_ns / 1e9 for each in sent if isinstance(each, Sensor)]
        self.coverage += batch.tables.get("coverage", [])
        for time, step, _ in batch.tables["timeline"]:
            self.step_starts.setdefault(step, time)
        for row in batch.tables["trajectory"]:
            self._times.append(row[0])
            self._ranges.append(math.dist(row[1:4], row[7:10]))

    def closest_s(self) -> float:
        return self._times[int(np.argmin(self._ranges))]

    def least_ranges(self) -> list[float]:
        """Each stretch counts the rows on either side of it too, since it may have none itself."""
        edges = np.searchsorted(self._times, np.linspace(0.0, self._times[-1], _STRETCHES + 1))
        return [
            min(self._ranges[max(first - 1, 0) : last + 1])
            for first, last in zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True)
        ]


def fly_nominal(scenario: Scenario, seed: int) -> Nominal:
    """Raises InputError if the flight does not complete, or leaves no time for a fault."""
    watcher = _Watcher()
    summary = Run(scenario, seed, LinkOptions(), [watcher]).fly()
    docking = docking_step(scenario)
    _check(summary, seed, docking is not None)
    mission, coverage = as_uplinked(scenario), stretches(watcher.coverage, summary["end_s"])
    # A vehicle's frames are shorter than those in which it navigates.
    navigated_s = (FIRST_FAULTY_FRAME - 1) * mission.frame_ns(mission.steps[0]) / 1e9
    earliest_s = max(watcher.frame_starts[FIRST_FAULTY_FRAME - 1], navigated_s)
    return Nominal(
        earliest_s=min(earliest_s, summary["end_s"]),
        end_s=summary["end_s"],
        frame_s=mission.shortest_frame_ns / 1e9,
        orbit_s=period(mission.parameters.body.mu, *initial_states(scenario)[0]),
        least_ranges_m=watcher.least_ranges(),
        min_altitude_m=summary["min_altitude_m"],
        floor_m=mission.parameters.limits.min_altitude,
        tasks=sorted(summary["timing"]["tasks"]),
        violations=summary["violations"],
        sightings=Sightings(mission.sensors, coverage, watcher.closest_s()),
        docking_s=None if docking is None else watcher.step_starts.get(docking, 0.0),
    )


def _check(summary: dict[str, Any], seed: int, docks: bool) -> None:
    if summary["reason"] == INTERRUPTED:
        raise KeyboardInterrupt
    if summary["status"] != "complete":
        raise InputError(
            f"{summary['scenario']} must complete without a fault before any is tried, but with "
            f"seed {seed} it ends {summary['status']}: {summary['reason']}"
        )
    if summary["contact"] is None and docks:
        raise InputError(
            f"{summary['scenario']} must dock without a fault before any is tried, but with "
            f"seed {seed} the ports do not meet"
        )
    if summary["frames"] < FIRST_FAULTY_FRAME:
        raise InputError(
            f"{summary['scenario']} is over in {summary['frames']} frames, and faults begin "
            f"with frame {FIRST_FAULTY_FRAME}"
        )
