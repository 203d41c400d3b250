"""Short missions on real sensors, and their readings without a flight computer."""

from collections import Counter

import numpy as np

from hil.bench.setup import build_rig
from hil.scenario.loader import load_scenario

LIDAR, CAMERA, GNSS = ({"kind": kind} for kind in ("lidar", "camera", "gnss"))
_BEARINGS = {"bearing_noise_rad": 0, "bearing_bias_rad": 0}
_RANGES = ("range_noise_m", "range_noise_per_range", "range_bias_m", "range_scale", "mounting_m")
PERFECT = {
    "lidar": LIDAR | _BEARINGS | dict.fromkeys(_RANGES, 0),
    "camera": CAMERA | _BEARINGS,
    "gnss": GNSS | {"noise_m": 0, "bias_m": 0},
}


def sensed(*sensors, **tables):
    """A short hop, high enough to be sunlit and to have a quick day of drift."""
    return {
        "name": "sensed",
        "target": {"elements": {"a_km": 42164, "i_deg": 30}},
        "chaser": {"relative": {"r_m": [-420, 0, 0]}},
        "schedule": {"rate_hz": 1, "cruise_hz": 0.25},
        "safety": {"keep_out_m": 50},
        "sensor": list(sensors),
        "step": [
            {"kind": "coast", "duration_s": 40},
            {"kind": "hop", "to_m": [-400, 0, 0], "duration_s": 160},
        ],
    } | tables


class Watched:
    """A chaser that coasts through frames at these times. `sent` pairs them with readings."""

    def __init__(self, scenario, times, seed=0):
        self.scenario = load_scenario(scenario) if isinstance(scenario, dict) else scenario
        self.acted = Counter()
        self.rig = build_rig(self.scenario, seed, self.acted)
        self.sent, self.truth = [], []
        for frame, time in enumerate(times):
            self.rig.advance(round(1e9 * time))
            readings = []
            self.rig.sensors.add_readings(frame, self.rig.world, readings)
            self.sent += [(time, each) for each in readings]
            self.truth.append(self.rig.world.now)
        self.coverage = self.rig.log.tables["coverage"]

    def of(self, kind):
        return [each for _, each in self.sent if type(each).__name__.lower() == kind]

    def positions(self, kind, camera_range=420.0):
        """Where each reading puts the chaser, from the target."""
        if kind == "gnss":
            return np.array([each.relative_r for each in self.of(kind)])
        ranges = [getattr(each, "range", camera_range) for each in self.of(kind)]
        return -np.array([each.direction for each in self.of(kind)]) * np.c_[ranges]

    def true_positions(self):
        return np.array([each.relative_r for each in self.truth])
