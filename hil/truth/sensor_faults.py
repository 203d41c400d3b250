"""What a run's faults do to the measurements of one lidar, camera or GNSS receiver."""

from collections import Counter
from typing import Final

from fsw.astro.vector import Vec, add_scaled, unit
from hil.truth.faults import Fault
from hil.truth.noise import Noise


class SensorFaults:
    """The faults of the sensor with this name. `acted` counts the measurements that each changed.

    `at` says which are active for a measurement: it sets the flags, and `shift` adds up the rest.
    """

    def __init__(self, name: str, faults: list[Fault], seed: int, acted: Counter[str]) -> None:
        self._faults: Final = [
            each for each in faults if each.kind.startswith("sensor") and each.sensor in ("", name)
        ]
        self._acted: Final = acted
        self._noise: Final = Noise(seed, f"faults of sensor {name}")
        self._bias: Final = unit(self._noise.vector(1.0 if self._faults else 0.0))
        self._velocity_bias: Final = unit(self._noise.vector(1.0 if self._faults else 0.0))
        self.is_silent = False
        self.is_stuck = False
        self.is_garbled = False
        self.shift: Vec = (0.0, 0.0, 0.0)

    def at(self, time_ns: int, drift_way: Vec) -> None:
        """Work out their effect at a time. `shift` moves the chaser's apparent position."""
        self.is_silent = self.is_stuck = self.is_garbled = False
        shift = (0.0, 0.0, 0.0)
        for fault in self._faults:
            if not fault.start_ns <= time_ns < fault.end_ns:
                continue
            self._acted[fault.kind] += 1
            grown = fault.size * float(time_ns - fault.start_ns) / 1e9
            if fault.kind == "sensor_dropout":
                self.is_silent = True
            elif fault.kind == "sensor_stuck":
                self.is_stuck = True
            elif fault.kind == "sensor_nan":
                self.is_garbled = True
            elif fault.kind == "sensor_drift":
                shift = add_scaled(shift, drift_way, grown)
            elif fault.kind == "sensor_velocity_bias":
                shift = add_scaled(shift, self._velocity_bias, grown)
            elif fault.kind == "sensor_bias":
                shift = add_scaled(shift, self._bias, fault.size)
            else:
                shift = add_scaled(shift, unit(self._noise.vector(1.0)), fault.size)
        self.shift = shift
