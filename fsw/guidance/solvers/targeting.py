"""The burn that takes the chaser to a point at a time: Newton's method on the flight model."""

import math
from typing import Final

from fsw.astro import matrix as mat
from fsw.astro.bodies import Body
from fsw.astro.gravity import radian_time
from fsw.astro.propagation import Coast, propagate_deviations
from fsw.astro.svd import Mode, modes
from fsw.astro.vector import ZERO, Vec, add, add_scaled, dot, norm, scale, sub
from fsw.astro.work import Work
from fsw.model.state import State, coast_to, fly_burn, impulse_response
from fsw.model.vehicle import Burn, Vehicle

MAX_TARGETING_STEPS: Final = 25
_TOLERANCE: Final = 1e-4  # m
# On a long flight rounding alone exceeds that, so the tolerance grows with its length.
_TOLERANCE_PER_RADIUS_AND_RADIAN: Final = 1e-13
# A miss of this share of the radius bends round the orbit too much for the weaker modes.
_CURVED: Final = 0.003
_BOLDEST: Final = 0.05  # of the orbital speed, in one step
# The strongest mode is corrected alone while it holds more than this share of such a miss.
_DOMINANT: Final = 0.7
# A burn of this many radians of orbit is differenced, by this share of it.
_LONG_BURN: Final = 0.2
_DIFFERENCE: Final = 1e-4
_MOST_SPENT: Final = 0.999  # of the mass, in one burn


class Ignition:
    """A rule that turns a delta-v into a burn. This base class makes an impulse at `time`."""

    def __init__(self, vehicle: Vehicle, time: float) -> None:
        self.vehicle: Final = vehicle
        self.time: Final = time

    def burn(self, dv: Vec, mass: float) -> Burn:
        return self.vehicle.impulse(self.time, dv)


class CentredIgnition(Ignition):
    """Makes a finite burn centred on `time`, or as near to that as a start at `earliest` allows."""

    def __init__(self, vehicle: Vehicle, time: float, earliest: float) -> None:
        super().__init__(vehicle, time)
        self.earliest: Final = earliest

    def burn(self, dv: Vec, mass: float) -> Burn:
        burn = self.vehicle.finite_burn(0.0, dv, mass)
        return burn.at(max(self.time - burn.centre(), self.earliest))


class Shot:
    """The burn that `shoot` found, and how well it hits.

    `residual` is the miss, in m, that the burn could still have removed. `unsteered` is the miss in
    the directions that it cannot steer.
    """

    def __init__(
        self, ok: bool, iterations: int, residual: float, unsteered: float, burn: Burn
    ) -> None:
        self.ok: Final = ok
        self.iterations: Final = iterations
        self.residual: Final = residual
        self.unsteered: Final = unsteered
        self.burn: Final = burn


def _newton_step(usable: list[Mode], miss: Vec) -> tuple[Vec, Vec]:
    """Return the change of delta-v within these modes, and the part of the miss that it removes."""
    change, removed = ZERO, ZERO
    for mode in usable:
        share = dot(mode.effect, miss)
        change = add_scaled(change, mode.cause, -share / mode.gain)
        removed = add_scaled(removed, mode.effect, share)
    return change, removed


def _response_to_long_burn(
    body: Body, state: State, ignition: Ignition, dv: Vec, cut_off: State, time: float
) -> Work[Coast]:
    """The coast to `time`, with its response to a change of a burn that is not like an impulse."""
    size = _DIFFERENCE * norm(dv)
    dr: list[Vec] = []
    d_velocity: list[Vec] = []
    for axis in mat.diagonal(size):
        other = yield from fly_burn(body, state, ignition.burn(add(dv, axis), state.mass))
        other = yield from coast_to(body, other, cut_off.time)
        dr.append(scale(sub(other.r, cut_off.r), 1.0 / size))
        d_velocity.append(scale(sub(other.v, cut_off.v), 1.0 / size))
    columns_r = mat.transpose((dr[0], dr[1], dr[2]))
    columns_v = mat.transpose((d_velocity[0], d_velocity[1], d_velocity[2]))
    seconds = time - cut_off.time
    return (
        yield from propagate_deviations(body, cut_off.r, cut_off.v, seconds, columns_r, columns_v)
    )


def shoot(
    body: Body,
    state: State,
    ignition: Ignition,
    time: float,
    point: Vec,
    guess: Vec,
    weakest: float,
) -> Work[Shot]:
    """Find the burn that takes the chaser to an inertial `point` at `time`, starting from `guess`.

    Directions in which a burn does under `weakest` times what it would do without gravity, in a
    radian of orbit, are left as in the guess. So a singular flight time is never divided by.
    """
    radian = radian_time(body, state.r, state.v)
    floor = _TOLERANCE_PER_RADIUS_AND_RADIAN * norm(point) * (time - state.time) / radian
    tolerance = max(_TOLERANCE, floor)
    dv = guess
    rank = 0  # how many modes are strong enough to steer with
    residual = math.inf
    burn = ignition.burn(dv, state.mass)
    iteration = 0
    for iteration in range(MAX_TARGETING_STEPS):
        burn = ignition.burn(dv, state.mass)
        if not burn.end < time or not burn.spent < _MOST_SPENT:
            break
        cut_off = yield from fly_burn(body, state, burn)
        if burn.duration < _LONG_BURN * radian:
            coast = yield from impulse_response(body, cut_off, time, burn.end - burn.centre())
        else:
            coast = yield from _response_to_long_burn(body, state, ignition, dv, cut_off, time)
        miss = sub(coast.r, point)
        found = modes(coast.dr)
        yield 4
        if iteration == 0:
            least_gain = max(weakest, 1e-9) * min(time - burn.centre(), radian)
            rank = len([mode for mode in found if mode.gain > least_gain])
        if rank == 0 or not found[rank - 1].gain > 0.0:
            break
        step, removed = _newton_step(found[:rank], miss)
        residual = norm(removed)
        if residual <= tolerance:
            return Shot(True, iteration, residual, norm(sub(miss, removed)), burn)
        strongest, along = _newton_step(found[:1], miss)
        if norm(along) > max(_CURVED * norm(point), _DOMINANT * residual):
            step = strongest
        dv = add_scaled(dv, step, min(1.0, _BOLDEST * norm(state.v) / max(norm(step), 1e-300)))
    return Shot(False, iteration + 1, residual, 0.0, burn)
