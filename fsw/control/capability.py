"""What a set of thrusters can be counted on for."""

import math
from typing import Final

from fsw.astro.vector import Vec, dot, norm, unit
from fsw.astro.work import LONGEST_STRETCH, Work
from fsw.control.allocation import Allocator
from fsw.control.authority import authority_on, lost_axes
from fsw.control.thruster_set import ThrusterSet
from fsw.control.wrench import Wrench, along_axis
from fsw.model.uncertainty import SIGMAS
from fsw.navigation.attitude_filter import rate_noise
from fsw.safety.escape import COMPASS

# What is yielded for each linear program, so that a slice holds a known number of them.
PROGRAM_WORK: Final = LONGEST_STRETCH
_REFINEMENTS: Final = 3
# A slew uses this share of the torque, and gains speed for so many seconds at most.
_SLEW_SHARE: Final = 0.3
_LONGEST_SPIN_UP: Final = 20.0
_FASTEST_SLEW: Final = math.radians(2.0)
_SETTLING_PERIODS: Final = 50.0
# However fine its pulses, a drift is turned back by so many rad/s, and sigmas of the gyro's rate.
_LEAST_REBOUND: Final = 2e-4
_REBOUND_SIGMAS: Final = 2.0
# The thrusters hold the main engine's torque with this share of their own, or it is pulsed.
_HOLDING_SHARE: Final = 0.6


class Capability:
    """The figures of one set of thrusters.

    lost          the names of the axes that it cannot control; if any, the rest are of little use
    force         the newtons that it gives in its weakest direction, with no torque
    torque        the most about each axis
    least_turn    about each axis, the angular impulse at which a thruster first fires
    least_rate    about each axis, the change of rate with which a drift is turned back
    spin_up, slew_rate  of a slew, in rad/s^2 and rad/s
    engine_duty   the share of the time for which the main engine can be held straight
    """

    def __init__(
        self,
        thrusters: ThrusterSet,
        lost: list[str],
        force: float,
        torque: Vec,
        least_turn: Vec,
    ) -> None:
        x, y, z = thrusters.airframe.inertia
        spin_up = _SLEW_SHARE * min(torque[0] / norm(x), torque[1] / norm(y), torque[2] / norm(z))
        self.thrusters: Final = thrusters
        self.lost: Final = lost
        self.force: Final = force
        self.torque: Final = torque
        self.least_turn: Final = least_turn
        least = max(_LEAST_REBOUND, _REBOUND_SIGMAS * rate_noise(thrusters.airframe))
        self.least_rate: Final[Vec] = (
            max(least_turn[0] / x[0], least),
            max(least_turn[1] / y[1], least),
            max(least_turn[2] / z[2], least),
        )
        self.spin_up: Final[float] = spin_up
        self.slew_rate: Final[float] = min(_FASTEST_SLEW, _LONGEST_SPIN_UP * spin_up)
        self.engine_duty: Final[float] = 0.0 if lost else _engine_duty(thrusters, torque)

    def slew_time(self) -> float:
        """The seconds in which it turns to any direction, and settles there."""
        settling = _SETTLING_PERIODS * max(self.thrusters.airframe.pwm_period, 0.5)
        return math.pi / self.slew_rate + 2.0 * self.slew_rate / self.spin_up + settling


def assess(thrusters: ThrusterSet) -> Work[Capability]:
    airframe, allocator = thrusters.airframe, thrusters.allocator
    most: list[float] = []
    for axis in range(6):
        most.append(authority_on(allocator, axis))
        yield PROGRAM_WORK
        yield PROGRAM_WORK
    lost, torque = lost_axes(airframe.thrusters, most), (most[3], most[4], most[5])
    if lost:
        return Capability(thrusters, lost, 0.0, torque, (0.0, 0.0, 0.0))
    force = yield from _weakest_force(allocator)
    least: list[float] = []
    for axis in range(3, 6):
        gentle = 0.01 * most[axis]
        duty = allocator.allocate(along_axis(axis, gentle)).duty
        least.append(gentle * airframe.min_pulse / max(duty))
        yield PROGRAM_WORK
    return Capability(thrusters, lost, force, torque, (least[0], least[1], least[2]))


def _weakest_force(allocator: Allocator) -> Work[float]:
    """The forces that can be given fill a polyhedron. This finds its nearest face."""
    weakest, nearest = math.inf, COMPASS[0]
    for index in range(len(COMPASS) + _REFINEMENTS):
        way = COMPASS[index] if index < len(COMPASS) else nearest
        reach = allocator.reach(Wrench(way, (0.0, 0.0, 0.0)))
        normal = unit(reach.normal.linear)
        if reach.times * dot(way, normal) < weakest:
            weakest, nearest = reach.times * dot(way, normal), normal
        yield PROGRAM_WORK
    return weakest


def engine_torque(thrusters: ThrusterSet) -> Vec:
    """The most torque that the main engine may give about each axis."""
    airframe, engine = thrusters.airframe, thrusters.wrenches[-1]
    arm = norm(thrusters.nozzles[-1].position) * airframe.direction_sigma
    doubt = SIGMAS * norm(engine.linear) * math.hypot(airframe.mass_centre_sigma, arm)
    way, (x, y, z) = thrusters.nozzles[-1].direction, engine.angular
    return (
        abs(x) + doubt * math.hypot(way[1], way[2]),
        abs(y) + doubt * math.hypot(way[0], way[2]),
        abs(z) + doubt * math.hypot(way[0], way[1]),
    )


def _engine_duty(thrusters: ThrusterSet, torque: Vec) -> float:
    if not thrusters.has_engine:
        return 0.0
    x, y, z = engine_torque(thrusters)
    load = norm((x / torque[0], y / torque[1], z / torque[2]))
    return _HOLDING_SHARE / max(load, _HOLDING_SHARE)
