"""What a command really produces."""

import math
from typing import Final

from fsw.astro.vector import Vec, add, add_scaled, cross, norm, scale, unit
from hil.truth.noise import Noise

STANDARD_GRAVITY: Final = 9.80665
_SHORTEST_MOTOR_BURN_NS: Final = 1_000_000


class Firing:
    """A burn as it really acts: an inertial `force` in N, and a `mass_flow` in kg/s.

    `delivered` is the delta-v so far, and grows as it is flown. A later command may move `end_ns`.
    One that `is_leftover` is no burn, but what many of a vehicle's small pulses came to.
    """

    def __init__(self, start_ns: int, end_ns: int, force: Vec, mass_flow: float) -> None:
        self.start_ns: Final = start_ns
        self.end_ns = end_ns
        self.force: Final = force
        self.mass_flow: Final = mass_flow
        self.delivered: Vec = (0.0, 0.0, 0.0)
        self.is_leftover = False

    def can_be_cut(self) -> bool:
        """Say whether it can be stopped. The motor's firing, which has no mass flow, cannot."""
        return self.mass_flow > 0.0


def rotated(direction: Vec, rotation: Vec) -> Vec:
    """Turn a direction by a rotation vector, with Rodrigues' formula."""
    angle, axis = norm(rotation), unit(rotation)
    sideways = cross(axis, direction)
    turned = add_scaled(direction, sideways, math.sin(angle))
    return add_scaled(turned, cross(axis, sideways), 1.0 - math.cos(angle))


class Thruster:
    """A thruster with errors in its thrust and its direction.

    The errors of scale and misalignment are drawn once, and that of pointing for each command.
    `thrust` is in N, `isp` in s, and angles in radians.
    """

    def __init__(
        self,
        seed: int,
        name: str,
        thrust: float,
        isp: float,
        scale_sigma: float,
        misalignment_sigma: float,
        pointing_sigma: float,
    ) -> None:
        error = Noise(seed, f"{name} scale").number(scale_sigma)
        self._thrust: Final = thrust * max(0.0, 1.0 + error)
        self._exhaust_speed: Final = isp * STANDARD_GRAVITY
        self._misalignment: Final = Noise(seed, f"{name} misalignment").vector(misalignment_sigma)
        self._pointing_sigma: Final = pointing_sigma
        self._pointing: Final = Noise(seed, f"{name} pointing")

    def fire(self, start_ns: int, duration_ns: int, direction: Vec, share: float = 1.0) -> Firing:
        """Return the firing that a command gives. `share` is what a fault leaves of the thrust."""
        error = add(self._misalignment, self._pointing.vector(self._pointing_sigma))
        force = scale(rotated(unit(direction), error), share * self._thrust)
        return Firing(
            start_ns, start_ns + duration_ns, force, share * self._thrust / self._exhaust_speed
        )


class Motor:
    """A one-shot motor: a constant acceleration, on its own propellant, that nothing stops."""

    def __init__(self, nozzle: Thruster, delta_v: float, burn_time: float) -> None:
        """Take the errors from `nozzle`, which must be a thruster of 1 N."""
        self._nozzle: Final = nozzle
        self._delta_v = delta_v
        self._burn_ns: Final = max(round(burn_time * 1e9), _SHORTEST_MOTOR_BURN_NS)

    def fire(self, start_ns: int, direction: Vec, mass: float) -> Firing:
        """Return the motor's firing on a craft of this mass. A second firing has no thrust."""
        thrust = mass * self._delta_v * 1e9 / self._burn_ns
        self._delta_v = 0.0
        firing = self._nozzle.fire(start_ns, self._burn_ns, direction)
        return Firing(firing.start_ns, firing.end_ns, scale(firing.force, thrust), 0.0)
