"""The attitude to hold: +x at the target, or an engine along its burn."""

import math
from typing import Final

from fsw.astro.bodies import Body
from fsw.astro.quaternion import Quat, from_rotation_vector, multiply, rotate, shortest_arc, turned
from fsw.astro.sun import sun_position
from fsw.astro.vector import Vec, angle_between, cross, dot, norm, scale, sub
from fsw.model.airframe import Airframe
from fsw.model.state import State, step_to

# The line of sight is worked out again after so many seconds, or so much of the time to cross it.
_LONGEST_KEPT: Final = 4.0
_CROSSING_SHARE: Final = 0.05
_SUN_MARGIN: Final = math.radians(8.0)
_ROLL_STEP: Final = math.radians(5.0)


class Reference:
    """An attitude `q` at `time`, which turns at the inertial `rate`."""

    def __init__(self, time: float, q: Quat, rate: Vec) -> None:
        self.time: Final = time
        self.q: Final = q
        self.rate: Final = rate

    def at(self, time: float) -> Quat:
        return multiply(from_rotation_vector(scale(self.rate, time - self.time)), self.q)


def along(time: float, q: Quat, axis: Vec, direction: Vec) -> Reference:
    """The nearest attitude to q at which a body axis lies along an inertial direction."""
    return Reference(time, multiply(shortest_arc(rotate(q, axis), direction), q), (0.0, 0.0, 0.0))


class TargetPointing:
    """Keeps +x on the target. It rolls only to keep the Sun out of the star tracker.

    A rule for the roll, such as z to nadir, would flip the body each time it passed the R-bar.
    """

    def __init__(self, airframe: Airframe, body: Body, epoch: float) -> None:
        self._airframe: Final = airframe
        self._body: Final = body
        self._epoch: Final = epoch
        self._state: State | None = None
        self._reference: Reference | None = None
        self._kept_until = 0.0

    def follow(self, state: State) -> None:
        """Take navigation's latest state. Until the next, it is carried forward here."""
        if self._state is None:
            self._kept_until = 0.0
        self._state = state

    def forget(self) -> None:
        """Start again from whatever attitude the body then has."""
        self._reference = None

    def reference(self, now: float, q: Quat) -> Reference:
        """The attitude to hold now, for a body that is at q."""
        last, state = self._reference, self._state
        if last is not None and (now < self._kept_until or state is None):
            return last
        found = Reference(now, q if last is None else last.at(now), (0.0, 0.0, 0.0))
        if state is not None and state.range() > 0.0:
            state = self._state = step_to(self._body, state, now, None)
            r, v = state.relative_r(), state.relative_v()
            facing = along(now, found.q, (1.0, 0.0, 0.0), scale(r, -1.0)).q
            found = Reference(now, self._shaded(facing, state), scale(cross(r, v), 1.0 / dot(r, r)))
            crossing = _CROSSING_SHARE * norm(r) / max(norm(v), 1e-9)
            self._kept_until = now + min(_LONGEST_KEPT, crossing)
        self._reference = found
        return found

    def _shaded(self, q: Quat, state: State) -> Quat:
        boresight, best = self._airframe.tracker_boresight, q
        to_sun = sub(sun_position(self._epoch + state.time), state.r)
        widest = angle_between(rotate(q, boresight), to_sun)
        if widest < self._airframe.tracker_sun_exclusion + _SUN_MARGIN:
            for roll in (_ROLL_STEP, -_ROLL_STEP):
                rolled = turned(q, (roll, 0.0, 0.0))
                angle = angle_between(rotate(rolled, boresight), to_sun)
                if angle > widest + 1e-6:
                    best, widest = rolled, angle
        return best
