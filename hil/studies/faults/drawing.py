"""The one fault or command of a run: its time, size and length, drawn from the run's seed."""

import math
from collections.abc import Callable, Sequence
from random import Random
from typing import Any, TypeVar

from fsw.model.sensors import SensorModel, read_sensors
from hil.scenario.schema import Scenario
from hil.scenario.upsets import FAULT_KEYS
from hil.scenario.vehicle import airframe_of
from hil.studies.faults.kinds import is_a_drift
from hil.studies.faults.nominal import Nominal
from hil.studies.faults.sightings import time_in

T = TypeVar("T")

_SHARE_TO_THE_END = 0.25
_LONGEST_FAULT_S = 1e9
# A docking is a small part of its mission, and where most can go wrong.
_SHARE_WHILE_DOCKING = 0.5
# The largest error is this many times the keep-out, or the flight's least range if that is more.
_REACH = 3.0
# Where the sensor has no noise, the least size is this share of the largest.
_LEAST_SHARE = 1e-4
# The most that a scenario takes.
_FARTHEST_M, _FASTEST_M_S, _LONGEST_PULSE_S = 1e7, 1e4, 60.0
_WEAK_SHARES = (0.5, 0.95)
# In lockstep these two cost wall time and nothing else.
_WALL_SECONDS = {"outage": (2e-3, 1e-2), "overrun": (1e-4, 2e-3)}
# The keep-out is raised by up to this factor, and only with the chaser this many radii away.
_KEEP_OUT_FACTOR, _FAR_OUTSIDE = 1.25, 3.0
# The floor is raised by up to this share of the flight's least height above it.
_FLOOR_SHARE = 0.1


def _rounded(value: float) -> float:
    """Four digits keep the command that flies a run again short."""
    return float(f"{value:.4g}")


class Upset:
    """What one run is put through. `changes` has the scenario's keys for it, from `at_s` on."""

    def __init__(self, kind: str, seed: int, scenario: Scenario, nominal: Nominal) -> None:
        self._scenario, self._nominal = scenario, nominal
        # Of this generator's methods, only `random` gives the same in every release of Python.
        self._share = Random(f"{seed} upset").random
        self._sensor: SensorModel | None = None
        self._over_by_s = math.inf
        start_s = nominal.earliest_s
        if nominal.docking_s is not None and self._share() < _SHARE_WHILE_DOCKING:
            start_s = max(start_s, nominal.docking_s)
        if scenario.sensor and kind.startswith("sensor"):
            time_s = self._choose_sensor(kind, start_s)
        else:
            time_s = self._uniform(start_s, nominal.end_s)
        self.at_s = max(math.floor(1e3 * time_s) / 1e3, nominal.earliest_s)
        self.changes = self._fault(kind) if kind in FAULT_KEYS else self._commands(kind)

    def _choose_sensor(self, kind: str, start_s: float) -> float:
        """Choose the one that has the fault, and give a time after `start_s` when it tracks."""
        nominal, sightings = self._nominal, self._nominal.sightings
        sensors = {each.name: each for each in read_sensors(self._scenario.sensor)}
        end_s = nominal.end_s
        if is_a_drift(kind, self._scenario) and sightings.checked is not None:
            start_s, end_s = max(start_s, sightings.checked[0]), sightings.checked[1]
            self._over_by_s = end_s if end_s < nominal.end_s else math.inf
        spans = sightings.within(start_s, end_s)
        self._sensor = sensors[self._one_of(list(spans or sensors))]
        return time_in(spans.get(self._sensor.name, [(start_s, end_s)]), self._share())

    def _fault(self, kind: str) -> dict[str, Any]:
        needed, optional = FAULT_KEYS[kind]
        draws: dict[str, Callable[[], object]] = {
            "duration_s": lambda: self._duration(kind),
            "size_m": self._distance,
            "rate_m_s": self._speed,
            "size_m_s": self._speed,
            "dv_m_s": self._impulse,
            "share": lambda: _rounded(self._uniform(*_WEAK_SHARES)),
            "task": lambda: self._one_of(self._nominal.tasks),
        }
        if self._sensor is not None:
            name = self._sensor.name
            draws["sensor"] = lambda: name
        if "thruster" in needed + optional and (airframe := airframe_of(self._scenario)):
            count = len(airframe.thrusters) + (airframe.main_engine is not None)
            draws["thruster"] = lambda: self._one_of(range(count))
            if kind != "thruster_weak":  # a valve that has failed does not mend
                draws["duration_s"] = lambda: _LONGEST_FAULT_S
        entry: dict[str, Any] = {"kind": kind, "at_s": self.at_s}
        entry |= {key: draws[key]() for key in needed + optional if key in draws}
        if self._over_by_s < math.inf:
            left_s = max(round(self._over_by_s - self.at_s, 3), 1e-3)
            entry["duration_s"] = min(entry["duration_s"], left_s)
        if "duration_s" in optional and entry["duration_s"] == _LONGEST_FAULT_S:
            del entry["duration_s"]
        return {"fault": [entry]}

    def _commands(self, kind: str) -> dict[str, Any]:
        command = {"at_s": self.at_s, "do": kind}
        if kind == "abort":
            return {"command": [command]}
        if kind == "set":
            return {"command": [command | self._setting()]}
        nominal, commands = self._nominal, [command]
        longest = min(nominal.end_s, nominal.orbit_s)
        hold_s = _rounded(max(self._uniform(0.25, 1.0) * longest, 10.0 * nominal.frame_s))
        if kind == "resume":
            wait_s = self._log_uniform(2.0 * nominal.frame_s, 0.5 * hold_s)
            commands = [
                command | {"do": self._one_of(("hold", "retreat"))},
                command | {"at_s": round(self.at_s + wait_s, 3)},
            ]
        return {"command": commands, "safety.hold_s": hold_s}

    def _setting(self) -> dict[str, Any]:
        """A new value that leaves the chaser on the right side of every limit when it is set."""
        scenario, nominal = self._scenario, self._nominal
        believed, factor = scenario.believed_errors(), self._log_uniform(0.5, 4.0)
        # A setting of zero is given a small value, since no factor would change it.
        values = {
            "min_pulse_s": min(factor * (scenario.chaser.min_pulse_s or 0.01), _LONGEST_PULSE_S),
            "position_m": min(factor * (believed.position_m or 0.01), _FARTHEST_M),
            "velocity_m_s": min(factor * (believed.velocity_m_s or 1e-4), _FASTEST_M_S),
        }
        if scenario.sensor:  # these two are of the sensor that they replace
            del values["position_m"], values["velocity_m_s"]
        if not scenario.disperse:  # or the nominal flight does not tell where this one is
            keep_out = scenario.safety.keep_out_m * self._uniform(1.01, _KEEP_OUT_FACTOR)
            if nominal.range_at(self.at_s) > _FAR_OUTSIDE * keep_out:
                values["keep_out_m"] = keep_out
            height = nominal.min_altitude_m - nominal.floor_m
            floor = _rounded(nominal.floor_m + height * self._uniform(0.0, _FLOOR_SHARE))
            if nominal.floor_m < floor < nominal.floor_m + _FLOOR_SHARE * height:
                values["min_altitude_m"] = floor
        if scenario.chaser.vehicle is not None and len(values) > 1:  # a vehicle refuses it
            del values["min_pulse_s"]
        name = self._one_of(list(values))
        return {"name": name, "value": _rounded(values[name])}

    def _duration(self, kind: str) -> float:
        if kind in _WALL_SECONDS:
            return self._log_uniform(*_WALL_SECONDS[kind])
        if self._share() < _SHARE_TO_THE_END:
            return _LONGEST_FAULT_S
        period_s = self._nominal.frame_s if self._sensor is None else self._sensor.period
        shortest = 1.01 * period_s  # rounded, it must still meet a measurement
        return self._log_uniform(shortest, max(self._nominal.end_s - self.at_s, 2.0 * shortest))

    def _reach(self) -> float:
        """An error of position that is more than enough to put the chaser on the target."""
        least_range = min(self._nominal.least_ranges_m)
        return min(_REACH * max(self._scenario.safety.keep_out_m, least_range), _FARTHEST_M)

    def _distance(self) -> float:
        errors, apart = self._scenario.errors, self._nominal.range_at(self.at_s)
        noise = errors.position_m + errors.position_per_range * apart
        if self._sensor is not None:
            noise = min(self._sensor.noise_along(apart), self._sensor.noise_across(apart))
        return self._size(noise, self._reach())

    def _speed(self) -> float:
        """At most what covers the reach in the flight, or in a radian of orbit if that is less."""
        time_s = min(self._nominal.end_s, self._nominal.orbit_s / math.tau)
        fastest = min(self._reach() / time_s, _FASTEST_M_S)
        noise = 0.0 if self._scenario.sensor else self._scenario.errors.velocity_m_s
        return self._size(noise, fastest)

    def _impulse(self) -> list[float]:
        speed, z, bearing = self._speed(), self._uniform(-1.0, 1.0), self._uniform(0.0, math.tau)
        level = math.sqrt(1.0 - z * z)
        direction = (level * math.cos(bearing), level * math.sin(bearing), z)
        return [_rounded(speed * each) for each in direction]

    def _size(self, noise: float, largest: float) -> float:
        return self._log_uniform(min(noise or _LEAST_SHARE * largest, 0.1 * largest), largest)

    def _uniform(self, least: float, greatest: float) -> float:
        return least + self._share() * (greatest - least)

    def _log_uniform(self, least: float, greatest: float) -> float:
        return _rounded(math.exp(self._uniform(math.log(least), math.log(greatest))))

    def _one_of(self, choices: Sequence[T]) -> T:
        return choices[int(self._share() * len(choices))]
