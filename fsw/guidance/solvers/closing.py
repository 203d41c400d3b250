"""The closed-loop law that brings one port to another, and the contact that it leads to."""

import math
from typing import Final

from fsw.astro import quaternion
from fsw.astro.quaternion import Quat
from fsw.astro.vector import Vec, add, add_scaled, cross, dot, norm, scale, sub
from fsw.model.docking import Berth, Envelope

_FREQUENCY: Final = 0.1  # rad/s
_DAMPING: Final = 0.9
# A slow loop gets a lower frequency: it turns through no more radians than this in a period.
_MOST_RADIANS_IN_A_PERIOD: Final = 0.1
# An approach brakes with this share of the thrust, and moves sideways at this share of its speed.
_BRAKING_SHARE: Final = 0.3
_SIDEWAYS_SHARE: Final = 0.5
# The speed has settled after so many of the loop's time constants.
_SETTLING_CONSTANTS: Final = 4.0
# A retreat's first burn is lit after about so many seconds, and so many periods more.
_REACTION_SECONDS: Final = 2.0
_REACTION_PERIODS: Final = 3.0


class Offset:
    """The chaser's port from the target's, in VVLH, with the target turned by `tilt`.

    gap, closing    along the port's nominal axis
    lateral, drift  across it
    """

    def __init__(self, berth: Berth, r: Vec, v: Vec, tilt: Vec, tilt_rate: Vec) -> None:
        port, turned = berth.port, quaternion.from_rotation_vector(tilt)
        docked = quaternion.rotate(turned, berth.station(0.0))
        apart, moving = sub(r, docked), sub(v, cross(tilt_rate, docked))
        self.gap: Final[float] = dot(apart, port.axis)
        self.closing: Final[float] = -dot(moving, port.axis)
        self.lateral: Final[Vec] = port.across(apart)
        self.drift: Final[Vec] = port.across(moving)
        self.attitude: Final[Quat] = quaternion.multiply(turned, port.docked)


class ClosingLaw:
    """Proportional-derivative control, with a limit on the speed that an error may ask for.

    `speed` is that of the approach, `push` the acceleration at hand, and `period` the loop's.
    """

    def __init__(self, axis: Vec, speed: float, push: float, period: float) -> None:
        frequency = min(_FREQUENCY, _MOST_RADIANS_IN_A_PERIOD / period)
        self._axis: Final = axis
        self._speed: Final = speed
        self._push: Final = push
        self._period: Final = period
        self._speed_gain: Final[float] = 2.0 * _DAMPING * frequency
        self._place_gain: Final[float] = frequency / (2.0 * _DAMPING)

    def last_chance(self) -> float:
        """The gap inside which a retreat might not stop the chaser short of the port."""
        reaction = _REACTION_SECONDS + _REACTION_PERIODS * self._period
        return self._speed * (reaction + self._speed / self._push)

    def least_hold(self) -> float:
        """The gap from which the chaser has settled at its speed by the last chance."""
        settling = _SETTLING_CONSTANTS / self._speed_gain + 0.5 * self._speed / self._push
        return self.last_chance() + self._speed * settling

    def _speed_for(self, error: float, most: float) -> float:
        braking = math.sqrt(2.0 * _BRAKING_SHARE * self._push * error)
        return min(self._place_gain * error, braking, most)

    def acceleration(self, offset: Offset, hold: float | None) -> Vec:
        """What the relative motion should have, to hold at a gap or, with None, to close it."""
        closing, aside = self._speed, norm(offset.lateral)
        if hold is not None:
            to_go = offset.gap - hold
            closing = math.copysign(self._speed_for(abs(to_go), self._speed), to_go)
        back = self._speed_for(aside, _SIDEWAYS_SHARE * self._speed) / max(aside, 1e-12)
        lacking = add_scaled(scale(offset.lateral, -back), self._axis, offset.closing - closing)
        return scale(sub(lacking, offset.drift), self._speed_gain)


def outside_of(
    envelope: Envelope, offset: Offset, arm: Vec, turn: Vec, rate: Vec, sigma: float
) -> str:
    """Which limit a contact from here would break, in words. Empty if none.

    `turn` and `rate` are the chaser's attitude error and its rate, about its own axes, `arm` is
    where its port is, and `sigma` the error of its lateral position.
    """
    swung = quaternion.rotate(offset.attitude, cross(turn, arm))
    seconds = offset.gap / max(offset.closing, envelope.least_closing)
    now = add(offset.lateral, swung)
    lateral = max(norm(now), norm(add_scaled(now, offset.drift, seconds))) + 2.0 * sigma
    if not envelope.least_closing <= offset.closing <= envelope.most_closing:
        return (
            f"the closing speed is {offset.closing:.3f} m/s, and must be from "
            f"{envelope.least_closing:g} to {envelope.most_closing:g}"
        )
    degrees = 180.0 / math.pi
    for name, value, limit, unit in (
        ("lateral offset", lateral, envelope.lateral, "m"),
        ("lateral speed", norm(offset.drift), envelope.lateral_speed, "m/s"),
        ("misalignment", degrees * _worst(turn), degrees * envelope.angle, "degrees"),
        ("angular rate", degrees * _worst(rate), degrees * envelope.rate, "degrees a second"),
    ):
        if not value <= limit:
            return f"the {name} may be {value:.3g} {unit}, and the limit is {limit:.3g}"
    return ""


def _worst(about_body_axes: Vec) -> float:
    """Roll is judged by itself, and pitch and yaw together."""
    return max(abs(about_body_axes[0]), math.hypot(about_body_axes[1], about_body_axes[2]))
