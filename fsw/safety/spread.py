"""How far errors can carry a chaser from its foreseen path, if nothing is ever corrected."""

import math
from typing import Final

from fsw.astro.gravity import radian_time
from fsw.astro.matrix import greatest_stretch
from fsw.astro.vector import dot, norm
from fsw.model.covariance import StateCovariance
from fsw.model.estimate import Estimate
from fsw.model.parameters import Parameters
from fsw.model.state import State
from fsw.model.uncertainty import negligible_errors
from fsw.model.vehicle import Burn

_SIGMAS: Final = 4.0
# A step in the sensor's bias under so many of its sigmas can pass for noise.
_UNSEEN_POSITION_SIGMAS: Final = 12.0
_UNSEEN_VELOCITY_SIGMAS: Final = 9.0
# The unmodelled acceleration is known only roughly, and changes as the chaser moves away.
_ACCELERATION_FACTOR: Final = 2.0
# An error of velocity moves the chaser off its track up to this much faster than in a line.
_ORBIT_GAIN: Final = 1.3


class Doubts:
    """Bounds on what may be wrong with a forecast: in m, m/s and m/s^2, and a share of a burn.

    `along` is a further error of position, along the track alone, which causes no drift.
    `tumble` is the rad/s^2 at which a burn may turn off its line.
    """

    def __init__(
        self,
        position: float,
        velocity: float,
        acceleration: float,
        thrust: float,
        along: float = 0.0,
        tumble: float = 0.0,
    ) -> None:
        self.tumble: Final = tumble
        self.along: Final = along
        self.position: Final = position
        self.velocity: Final = velocity
        self.acceleration: Final = acceleration
        self.thrust: Final = thrust

    def widened(self, velocity: float) -> "Doubts":
        speed = self.velocity + velocity
        return Doubts(self.position, speed, self.acceleration, self.thrust, self.along, self.tumble)

    def unsteered(self, angle: float, tumble: float) -> "Doubts":
        """Those of a burn that may begin so many radians off its line, and then turn further."""
        thrust = math.hypot(self.thrust, angle)
        return Doubts(self.position, self.velocity, self.acceleration, thrust, self.along, tumble)

    def of_burn(self, burn: Burn) -> float:
        """The m/s by which a burn may be wrong. At worst it pushes the opposite way."""
        if self.tumble == 0.0:
            return self.thrust * norm(burn.dv)
        mean_angle = self.tumble * burn.duration * burn.duration / 6.0
        return min(math.hypot(self.thrust, mean_angle), 2.0) * norm(burn.dv)


NO_DOUBTS: Final = Doubts(0.0, 0.0, 0.0, 0.0)


def planning_doubts(parameters: Parameters, state: State) -> Doubts:
    """Those of a plan, which counts on a sound sensor but not on the filter."""
    errors = parameters.errors
    return Doubts(
        _SIGMAS * errors.position_at(state.range()),
        _SIGMAS * errors.velocity_at(state.range()),
        _ACCELERATION_FACTOR * errors.orbit_acceleration,
        _SIGMAS * math.hypot(errors.thrust_scale, errors.pointing),
    )


def own_doubts(parameters: Parameters, estimate: Estimate) -> Doubts:
    """Those that the filter admits to."""
    errors, known = parameters.errors, estimate.uncertainty
    position, velocity, along = _SIGMAS * known.position, _SIGMAS * known.velocity, 0.0
    if known.covariance is not None:
        position, velocity, along = _by_direction(parameters, estimate.state, known.covariance)
    return Doubts(
        position,
        velocity,
        _ACCELERATION_FACTOR * errors.orbit_acceleration,
        _SIGMAS * math.hypot(known.thrust_scale / estimate.thrust_scale, errors.pointing),
        along,
    )


def _by_direction(
    parameters: Parameters, state: State, covariance: StateCovariance
) -> tuple[float, float, float]:
    """The doubts of position, of velocity and along the track that a covariance in VVLH gives."""
    rr, vv = covariance.rr, covariance.vv
    rate = 1.0 / radian_time(parameters.body, state.r, state.v)
    position = _SIGMAS * math.sqrt(max(rr[1][1], rr[2][2], 0.0))
    along = _SIGMAS * math.sqrt(max(rr[0][0], 0.0))
    # No path can do better than its start, so this takes half the room there at most.
    room = 0.5 * (state.range() - parameters.limits.keep_out)
    if room < 0.5 * parameters.limits.keep_out:
        position, along = max(position, along), 0.0
    # The drift goes by vx - 2 n z, which may be far better known than either.
    drift = vv[0][0] - 4.0 * rate * covariance.rv[2][0] + 4.0 * rate * rate * rr[2][2]
    speed = _SIGMAS * math.sqrt(max(drift, greatest_stretch(vv)))
    # A Spread adds the drift that the position's error could cause, which is counted here already.
    return position, max(speed - rate * position, 0.0), max(min(along, room), 0.0)


def doubts_after_a_fault(parameters: Parameters, estimate: Estimate) -> Doubts:
    """The filter's own, and those of a bias too small to have been seen: it may be the fault."""
    errors, own, state = parameters.errors, own_doubts(parameters, estimate), estimate.state
    position = _UNSEEN_POSITION_SIGMAS * errors.position_at(state.range())
    velocity = _UNSEEN_VELOCITY_SIGMAS * errors.velocity
    if estimate.restarts:
        radian = radian_time(parameters.body, state.r, state.v)
        least_position, least_velocity = negligible_errors(
            parameters.limits.keep_out, radian, math.inf
        )
        position, velocity = max(position, least_position), max(velocity, least_velocity)
    return Doubts(
        own.position + position, own.velocity + velocity, own.acceleration, own.thrust, own.along
    )


class Spread:
    """The growth of some doubts from a state, along a coast that may begin with a burn.

    An error of energy changes the period, so the chaser runs ever earlier or later along its
    track. Across the track and in height the errors stay bounded. These bounds hold those of the
    Clohessy-Wiltshire equations, and are scaled for an eccentric orbit by its energy.
    """

    def __init__(
        self, parameters: Parameters, doubts: Doubts, start: State, burn: Burn | None
    ) -> None:
        mu, radius, speed = parameters.body.mu, norm(start.r), norm(start.v)
        self._radian: Final = radian_time(parameters.body, start.r, start.v)
        self._began: Final = start.time
        self._first_lead: Final = doubts.along / speed if doubts.along > 0.0 else 0.0
        self._lit: Final = start.time if burn is None else burn.start
        self._velocity: Final = doubts.velocity + doubts.position / self._radian
        self._pushed: Final = 0.0 if burn is None else doubts.of_burn(burn)
        inverse_a = 2.0 / radius - dot(start.v, start.v) / mu
        a = 1.0 / max(inverse_a, 1e-3 / radius)  # an open orbit counts as a very long one
        # A force acts all round the orbit, so it counts at the mean speed and not at this one.
        self._acceleration: Final = doubts.acceleration * max(math.sqrt(mu / a) / speed, 1.0)
        # For each m/s: the seconds of lead gained in a second, and the metres at the far apsis.
        self._lead_gain: Final = 3.0 * a * speed / mu
        self._swing: Final = 4.0 * a * a * speed / mu
        # The periapsis answers to the angular momentum.
        floor = parameters.body.radius + parameters.limits.min_altitude
        self._periapsis_swing: Final = 4.0 * radius / math.sqrt(mu / floor)

    def speed(self) -> float:
        """The whole error of velocity once the burn is over, in m/s."""
        return self._velocity + self._pushed

    def lead(self, time: float) -> float:
        """The seconds by which the chaser may be early or late along its track."""
        seconds = time - self._began
        gained = self._velocity * seconds + self._pushed * max(0.0, time - self._lit)
        gained += 0.5 * self._acceleration * seconds * seconds
        return self._first_lead + self._lead_gain * gained * min(1.0, 0.25 * seconds / self._radian)

    def across(self, time: float) -> float:
        """The metres by which it may be off its track, beside the error that it began with."""
        return self._displaced(time, self._swing)

    def height(self, time: float) -> float:
        """The metres by which its lowest point so far may be lower."""
        return self._displaced(time, self._periapsis_swing)

    def _displaced(self, time: float, swing: float) -> float:
        seconds = time - self._began
        lever = min(_ORBIT_GAIN * seconds, swing)
        burn_lever = min(_ORBIT_GAIN * max(0.0, time - self._lit), swing)
        drifting = self._velocity + 0.5 * self._acceleration * seconds
        return drifting * lever + self._pushed * burn_lever
