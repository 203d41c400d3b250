"""The point mass that guidance sees in a vehicle, and the errors of its burns."""

import math
from typing import Final

from fsw.astro import matrix as mat
from fsw.astro.vector import Vec, norm, scale
from fsw.astro.work import Work
from fsw.control.capability import PROGRAM_WORK, Capability, engine_torque
from fsw.control.wrench import Wrench, along_axis
from fsw.model.airframe import Airframe
from fsw.model.uncertainty import SIGMAS
from fsw.model.vehicle import STANDARD_GRAVITY, Vehicle
from fsw.safety.escape import COMPASS

# Guidance counts on at most this share of the force. The rest holds the attitude, and catches up.
_FORCE_SHARE: Final = 0.8
_ENGINE_SHARE: Final = 0.98
# No direction is over 27.6 degrees from the compass's, so none costs more than this times theirs.
_BETWEEN_DIRECTIONS: Final = 1.13
# Several thrusters share a burn. So much of one's error is left along the burn, and across it.
_ALONG_SHARE: Final = 0.75
_ACROSS_SHARE: Final = 0.6
# Holding the attitude is costed for a deadband of this many radians: a third of the real one, since
# the gyro's noise narrows that, and each pulse disturbs the other axes.
_HOLDING_ANGLE: Final = 0.012
# The gravity gradient's most torque in a low orbit, for each kg m^2 between two moments of inertia.
_STEEPEST_GRADIENT: Final = 2.2e-6
# The fuel for so many slews is kept back.
_SPARE_SLEWS: Final = 4.0


def burn_errors(airframe: Airframe) -> tuple[float, float]:
    """One sigma of a burn's size, as a fraction, and of its direction."""
    share = _ALONG_SHARE if airframe.main_engine is None else 1.0
    return (
        math.hypot(share * airframe.thrust_sigma, airframe.mass_sigma),
        math.hypot(_ACROSS_SHARE * airframe.thrust_sigma, airframe.direction_sigma),
    )


def point_mass(capability: Capability, dry_mass: float) -> Work[Vehicle]:
    """The vehicle that guidance plans for. Each figure holds in the worst direction."""
    thrusters = capability.thrusters
    airframe, allocator = thrusters.airframe, thrusters.allocator
    thrust = capability.force * min(_FORCE_SHARE, 1.0 / (1.0 + _upsetting_share(capability)))
    spent = 0.0
    for way in COMPASS:
        duty = allocator.allocate(Wrench(scale(way, thrust), (0.0, 0.0, 0.0))).duty
        spent = max(spent, allocator.thrust_of(duty))
        yield PROGRAM_WORK
    isp = airframe.isp * thrust / (_BETWEEN_DIRECTIONS * spent)
    # Most directions take two thrusters at least.
    min_pulse = 2.0 * airframe.min_pulse * max(allocator.thrusts) / thrust
    per_torque = _impulse_per_turn(capability)
    yield PROGRAM_WORK
    holding, slewing = _attitude_fuel(capability, per_torque)
    dry_mass += _SPARE_SLEWS * slewing
    engine = _engine(capability, dry_mass, norm(per_torque))
    if engine is not None and engine.thrust <= thrust:
        engine = None
    slew, tumble = capability.slew_time(), _tumble(airframe, thrust, spent)
    return Vehicle(dry_mass, thrust, isp, min_pulse, slew, tumble, holding, engine)


def _tumble(airframe: Airframe, thrust: float, spent: float) -> float:
    """The errors of thrusters that fire together grow as the root of their number."""
    inverse, spin, strongest = mat.inverse(airframe.inertia), 0.0, 0.0
    for each in airframe.thrusters:
        spin = max(spin, norm(mat.apply(inverse, each.torque)) / each.thrust)
        strongest = max(strongest, each.thrust)
    error = math.hypot(airframe.thrust_sigma, airframe.direction_sigma)
    per_moment = max(norm(inverse[0]), norm(inverse[1]), norm(inverse[2]))
    off_centre = thrust * airframe.mass_centre_sigma * per_moment
    return math.hypot(_ACROSS_SHARE * error * spin * math.sqrt(spent * strongest), off_centre)


def _upsetting_share(capability: Capability) -> float:
    """The share of the torque that the vehicle's errors may take, at its full force."""
    airframe, longest = capability.thrusters.airframe, 0.0
    for each in airframe.thrusters:
        longest = max(longest, norm(each.torque) / each.thrust)
    arm = math.hypot(airframe.mass_centre_sigma, airframe.thrust_sigma * longest)
    return SIGMAS * arm * capability.force / min(capability.torque)


def _impulse_per_turn(capability: Capability) -> Vec:
    """The newton seconds that a unit of angular impulse takes, about each axis."""
    allocator, costs = capability.thrusters.allocator, [0.0] * 3
    for axis, most in enumerate(capability.torque):
        for torque in (0.5 * most, -0.5 * most):
            spent = allocator.thrust_of(allocator.allocate(along_axis(3 + axis, torque)).duty)
            costs[axis] = max(costs[axis], spent / abs(torque))
    return (costs[0], costs[1], costs[2])


def _attitude_fuel(capability: Capability, per_turn: Vec) -> tuple[float, float]:
    """The kg/s of holding the attitude, and the kg of one slew.

    In a limit cycle the body crosses its deadband at up to half the least change of rate.
    """
    airframe, holding, slewing = capability.thrusters.airframe, 0.0, 0.0
    for row, least, cost in zip(airframe.inertia, capability.least_rate, per_turn, strict=True):
        holding += cost * norm(row) * least * least / (4.0 * _HOLDING_ANGLE)
        slewing += cost * norm(row) * capability.slew_rate
    x, y, z = airframe.inertia
    uneven = max(norm(x), norm(y), norm(z)) - min(x[0], y[1], z[2])
    holding += _STEEPEST_GRADIENT * uneven * max(per_turn)
    exhaust_speed = airframe.isp * STANDARD_GRAVITY
    return holding / exhaust_speed, slewing / exhaust_speed


def _engine(capability: Capability, dry_mass: float, per_turn: float) -> Vehicle | None:
    thrusters = capability.thrusters
    if not thrusters.has_engine:
        return None
    airframe = thrusters.airframe
    thrust = norm(thrusters.wrenches[-1].linear)
    holding = per_turn * norm(engine_torque(thrusters))
    isp = thrust / (thrust / thrusters.nozzles[-1].isp + holding / airframe.isp)
    mean_thrust = _ENGINE_SHARE * capability.engine_duty * thrust
    return Vehicle(dry_mass, mean_thrust, isp, airframe.min_pulse, is_engine=True)
