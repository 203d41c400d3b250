"""Faults of the sensor and the thruster, each for a stretch of mission time."""

import math
from collections import Counter
from typing import Final

from fsw.astro.vector import Vec, add, scale, unit
from hil.truth.noise import Noise


class Fault:
    """One fault of a device, active from `start_ns` until `end_ns`.

    `kind` starts with the device's name. `size` is the metres by which a sensor fault moves the
    position, the m/s of a drift or a velocity bias, or the share of the thrust that a thruster
    fault leaves. `sensor` names the one sensor that has it, or is empty.
    """

    def __init__(
        self, kind: str, start_ns: int, end_ns: int, size: float, sensor: str = ""
    ) -> None:
        self.kind: Final = kind
        self.start_ns: Final = start_ns
        self.end_ns: Final = end_ns
        self.size: Final = size
        self.sensor: Final = sensor


class DeviceFaults:
    """Applies a run's faults to its measurements and its thrust.

    `acted` counts the measurements and commands that each kind has changed.
    """

    def __init__(self, faults: list[Fault], seed: int, acted: Counter[str]) -> None:
        self.faults: Final = faults
        self._acted: Final = acted
        self._noise: Final = Noise(seed, "sensor faults")
        self._bias: Final = unit(self._noise.vector(1.0 if faults else 0.0))
        self._velocity_bias: Final = unit(
            Noise(seed, "velocity bias").vector(1.0 if faults else 0.0)
        )
        self._last: tuple[Vec, Vec] | None = None

    def measured(self, now_ns: int, r: Vec, v: Vec) -> tuple[bool, Vec, Vec]:
        """Return a measurement as the active faults leave it: whether it is valid, r and v."""
        valid, last = True, self._last
        for fault in self._active("sensor", now_ns):
            if fault.kind == "sensor_dropout":
                valid, r, v = False, (0.0, 0.0, 0.0), (0.0, 0.0, 0.0)
            elif fault.kind == "sensor_nan":
                r = (math.nan, r[1], r[2])
            elif fault.kind == "sensor_stuck":
                if last is not None:
                    r, v = last
            elif fault.kind == "sensor_drift":
                r = add(r, scale(unit(r), fault.size * float(now_ns - fault.start_ns) / 1e9))
            elif fault.kind == "sensor_velocity_bias":
                v = add(v, scale(self._velocity_bias, fault.size))
            else:
                way = self._bias if fault.kind == "sensor_bias" else unit(self._noise.vector(1.0))
                r = add(r, scale(way, fault.size))
        self._last = (r, v)
        return valid, r, v

    def thrust_share(self, now_ns: int) -> float:
        """Return the share of the thrust that the active faults leave."""
        share = 1.0
        for fault in self._active("thruster", now_ns):
            share *= fault.size
        return share

    def _active(self, device: str, now_ns: int) -> list[Fault]:
        """Return the device's faults that are active now, and count each as having acted."""
        active = [
            fault
            for fault in self.faults
            if fault.start_ns <= now_ns < fault.end_ns and fault.kind.startswith(device)
        ]
        for fault in active:
            self._acted[fault.kind] += 1
        return active
