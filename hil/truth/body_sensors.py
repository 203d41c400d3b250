"""Relative sensors on a chaser that has a body."""

import math
from typing import Final

from fsw.astro.vector import Vec, add, norm, scale
from hil.truth.instruments import Lidar, Measurement
from hil.truth.mount import Mount, Pose
from hil.truth.noise import Noise
from hil.truth.port import Rocking
from hil.truth.rotation import about, inverse, of_axes, product, turned
from hil.truth.sample import Sample
from hil.truth.vehicle_world import VehicleWorld


class BodyMount(Mount):
    """Holds the sensors along the body's axes, at `place` from its centre of mass."""

    def __init__(self, world: VehicleWorld, place: Vec) -> None:
        self._world: Final = world
        self._place = place

    def pose(self, truth: Sample) -> Pose:
        q = self._world.body.attitude_in(truth.time - self._world.now.time)
        x, y = turned(q, (1.0, 0.0, 0.0)), turned(q, (0.0, 1.0, 0.0))
        return Pose(turned(q, self._place), x, y, True)


class PortLidar(Lidar):
    """A lidar that, close to a target with a port, also measures that target's attitude."""

    def __init__(
        self, name: str, figures: dict[str, float], seed: int, mount: Mount, target: Rocking
    ) -> None:
        super().__init__(name, figures, seed, mount)
        self._target: Final = target
        self._attitude_range: Final = figures["attitude_range_m"]
        self._attitude_sigma: Final = math.radians(figures["attitude_noise_deg"])
        self._attitude_noise: Final = Noise(seed, f"attitude noise of sensor {name}")
        bias = math.radians(figures["attitude_bias_deg"])
        self._attitude_bias = scale(self.biases.vector(1.0), bias)

    def measure(self, time_ns: int, truth: Sample, shift: Vec) -> Measurement:
        read = super().measure(time_ns, truth, shift)
        if norm(self.sight) <= self._attitude_range:
            own = of_axes(self.pose.x, self.pose.y, self.pose.z)
            error = add(self._attitude_bias, self._attitude_noise.vector(self._attitude_sigma))
            read.attitude = product(about(error), product(inverse(own), self._target.at(truth)[0]))
        return read
