"""The standby burn as duties, which the actuator's end fires with nobody to hold the attitude."""

from typing import Final

from fsw.astro import matrix as mat
from fsw.astro.quaternion import Quat, turned
from fsw.astro.vector import Vec, add_scaled, cross, norm, scale
from fsw.control.thruster_set import ThrusterSet
from fsw.control.wrench import Wrench
from fsw.model.airframe import Airframe
from fsw.model.uncertainty import SIGMAS
from fsw.navigation.attitude_filter import rate_noise

# Duties that are armed are kept while they aim within this many radians.
AIM_TOLERANCE: Final = 0.05
_STEP_RADIANS: Final = 0.15
_MOST_STEPS: Final = 64


def after_drifting(inertia: mat.Mat, q: Quat, rate: Vec, seconds: float) -> Quat:
    """The attitude of a body that is left to itself, by the midpoint rule."""
    inverse = mat.inverse(inertia)
    steps = min(1 + int(norm(rate) * abs(seconds) / _STEP_RADIANS), _MOST_STEPS)
    h = seconds / steps
    for _ in range(steps):
        middle = add_scaled(
            rate, mat.apply(inverse, cross(rate, mat.apply(inertia, rate))), -0.5 * h
        )
        rate = add_scaled(rate, mat.apply(inverse, cross(middle, mat.apply(inertia, middle))), -h)
        q = turned(q, scale(middle, h))
    return q


def aim_error(airframe: Airframe, rate: Vec, seconds: float) -> float:
    """A bound on the radians by which a burn may be off, after the body has drifted for so long."""
    # The last pulses may not have been seen, and the drift's axis wanders with the inertia.
    spin = max(
        [norm(mat.apply(mat.inverse(airframe.inertia), n.torque)) for n in airframe.thrusters]
    )
    unseen = airframe.thrust_sigma * spin * airframe.pwm_period
    wander = airframe.inertia_sigma * norm(rate) * min(norm(rate) * seconds, 1.0)
    return AIM_TOLERANCE + SIGMAS * seconds * norm((rate_noise(airframe), unseen, wander))


def duties_for(thrusters: ThrusterSet, force: Vec) -> list[float]:
    """The duties for a force in body axes, or for as much of it as can be given straight."""
    allocator, wanted = thrusters.allocator, Wrench(force, (0.0, 0.0, 0.0))
    found = allocator.allocate(wanted)
    if not found.ok:
        found = allocator.allocate(wanted.scaled(allocator.reach(wanted).times, 0.0))
    return found.duty
