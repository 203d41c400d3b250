"""The lidar, the camera and relative GNSS: what each can see at an instant, and what it reads.

Each takes its `figures` by their keys in a scenario.
"""

import math
from typing import Final

from fsw.astro.vector import Vec, add, angle_between, combine, cross, norm, scale, sub, unit
from hil.truth.mount import Mount, Pose, made_perpendicular
from hil.truth.noise import Noise
from hil.truth.rotation import Quaternion
from hil.truth.sample import Sample
from hil.truth.sky import Track, is_in_shadow

TRACKING: Final = "tracking"


class Measurement:
    """What a sensor read at `time_ns`.

    `vector` is the direction to the target, or for GNSS the relative position. `across` is the
    sensor's y axis, at right angles to that direction. What a sensor does not give is zero.
    `attitude` turns the target's axes into the sensor's, if it has seen that.
    """

    def __init__(self, time_ns: int, distance: float, vector: Vec, across: Vec) -> None:
        self.time_ns: Final = time_ns
        self.distance: Final = distance
        self.vector: Final = vector
        self.across: Final = across
        self.attitude: Quaternion | None = None


class Instrument:
    """One sensor. `look` comes first; if it is TRACKING, the others are then of the same truth."""

    def __init__(self, name: str, figures: dict[str, float], seed: int) -> None:
        self.name: Final = name
        self.noise: Final = Noise(seed, f"noise of sensor {name}")
        self.biases: Final = Noise(seed, f"biases of sensor {name}")
        self._nearest: Final = figures["min_range_m"]
        self._farthest: Final = figures["max_range_m"]

    def look(self, truth: Sample) -> str:
        """Return TRACKING, or why it is blind."""
        return self.reach(norm(truth.relative_r))

    def reach(self, distance: float) -> str:
        if distance < self._nearest:
            return "too_near"
        return "too_far" if distance > self._farthest else TRACKING

    def drift_way(self, truth: Sample) -> Vec:
        """Return the direction in which a drift moves the chaser's apparent position."""
        return unit(truth.relative_r)

    def measure(self, time_ns: int, truth: Sample, shift: Vec) -> Measurement:
        """Read a chaser that seems to be `shift` away from where it is."""
        raise NotImplementedError


class Gnss(Instrument):
    """Has white noise, and a stationary Gauss-Markov bias, on each inertial axis."""

    def __init__(self, name: str, figures: dict[str, float], seed: int) -> None:
        super().__init__(name, figures, seed)
        self._white: Final = figures["noise_m"]
        self._wander: Final = figures["bias_m"]
        self._correlation: Final = figures["correlation_s"]
        self._bias = self.biases.vector(self._wander)
        self._bias_time = 0.0

    def measure(self, time_ns: int, truth: Sample, shift: Vec) -> Measurement:
        kept = math.exp((self._bias_time - truth.time) / self._correlation)
        fresh = self.biases.vector(self._wander)
        self._bias = combine(self._bias, kept, fresh, math.sqrt(1.0 - kept * kept))
        self._bias_time = truth.time
        error = add(add(self._bias, self.noise.vector(self._white)), shift)
        return Measurement(time_ns, 0.0, add(truth.relative_r, error), (0.0, 0.0, 0.0))


class Optics(Instrument):
    """A sensor that takes two bearings within a field of view.

    `pose` and `sight`, the inertial vector from it to the target, are as of the last look.
    """

    def __init__(self, name: str, figures: dict[str, float], seed: int, mount: Mount) -> None:
        super().__init__(name, figures, seed)
        self._mount: Final = mount
        self._half_field: Final = 0.5 * math.radians(figures["field_deg"])
        self._bearing_noise: Final = figures["bearing_noise_rad"]
        # Every bias is drawn even if its size is zero, so that changing one leaves the others.
        self._tilt: Final = scale(self.biases.vector(1.0), figures["bearing_bias_rad"])
        self._offset: Final = scale(self.biases.vector(1.0), figures.get("mounting_m", 0.0))
        self.pose = Pose((0.0, 0.0, 0.0), (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), False)
        self.sight: Vec = (0.0, 0.0, 0.0)

    def look(self, truth: Sample) -> str:
        pose = self.pose = self._mount.pose(truth)
        self.sight = scale(add(truth.relative_r, pose.point(self._offset)), -1.0)
        state = self.reach(norm(self.sight))
        if state == TRACKING and angle_between(pose.x, self.sight) > self._half_field:
            return "outside_field"
        return state

    def bearing(self, time_ns: int, distance: float, sight: Vec) -> Measurement:
        pose, line = self.pose, unit(sight)
        y = made_perpendicular(pose.y, line)
        toward_y = self._tilt[1] + self.noise.number(self._bearing_noise)
        toward_z = self._tilt[2] + self.noise.number(self._bearing_noise)
        direction = unit(add(line, combine(y, toward_y, cross(line, y), toward_z)))
        across = made_perpendicular(pose.y, direction)
        return Measurement(time_ns, distance, pose.as_reported(direction), pose.as_reported(across))


class Lidar(Optics):
    def __init__(self, name: str, figures: dict[str, float], seed: int, mount: Mount) -> None:
        super().__init__(name, figures, seed, mount)
        self._range_noise: Final = figures["range_noise_m"]
        self._noise_per_range: Final = figures["range_noise_per_range"]
        self._range_bias: Final = self.biases.number(1.0) * figures["range_bias_m"]
        self._range_scale: Final = 1.0 + self.biases.number(1.0) * figures["range_scale"]

    def drift_way(self, truth: Sample) -> Vec:
        return scale(unit(self.sight), -1.0)

    def measure(self, time_ns: int, truth: Sample, shift: Vec) -> Measurement:
        sight = sub(self.sight, shift)
        noise = self.noise.number(self._range_noise + self._noise_per_range * norm(self.sight))
        distance = norm(sight) * self._range_scale + self._range_bias + noise
        return self.bearing(time_ns, distance, sight)


class Camera(Optics):
    """Sees only a sunlit target, away from the Sun. `radius` is the central body's."""

    def __init__(
        self,
        name: str,
        figures: dict[str, float],
        seed: int,
        mount: Mount,
        sun: Track,
        radius: float,
    ) -> None:
        super().__init__(name, figures, seed, mount)
        self._sun: Final = sun
        self._radius: Final = radius
        self._exclusion: Final = math.radians(figures["sun_exclusion_deg"])

    def look(self, truth: Sample) -> str:
        state = super().look(truth)
        if state != TRACKING:
            return state
        sun = self._sun.position(truth.time)
        if is_in_shadow(truth.target_r, sub(truth.target_r, sun), self._radius):
            return "eclipse"
        return "sun" if angle_between(self.sight, sub(sun, truth.r)) < self._exclusion else TRACKING

    def drift_way(self, truth: Sample) -> Vec:
        return self.pose.y

    def measure(self, time_ns: int, truth: Sample, shift: Vec) -> Measurement:
        return self.bearing(time_ns, 0.0, sub(self.sight, shift))
