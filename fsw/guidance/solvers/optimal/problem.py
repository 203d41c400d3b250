"""The multi-impulse problem: its limits, and what a list of burns does."""

import math
from typing import Final

from fsw.astro.bodies import Body
from fsw.astro.frames import vvlh_axes
from fsw.astro.kepler import propagate_kepler
from fsw.astro.matrix import apply, apply_transposed
from fsw.astro.propagation import periapsis, period, propagate
from fsw.astro.vector import Vec, add, add_scaled, combine, cross, dot, norm, scale, unit
from fsw.astro.work import Work

Orbit = tuple[Vec, Vec]  # an inertial position and velocity

# In `Problem.slacks`: the least size, the greatest size, the gap and the floor.
_SLACKS_PER_BURN: Final = 4
_KEPT_COASTS: Final = 64


class Kick:
    """An impulse of `size` m/s at `time` seconds, aimed in the chaser's own VVLH axes.

    `pitch` is from the forward horizontal toward the body, and `yaw` out of the plane, in radians.
    """

    def __init__(self, time: float, size: float, pitch: float, yaw: float) -> None:
        self.time: Final = time
        self.size: Final = size
        self.pitch: Final = pitch
        self.yaw: Final = yaw

    def inertial(self, r: Vec, v: Vec) -> Vec:
        """Return the inertial delta-v, for a chaser at (r, v)."""
        level = self.size * math.cos(self.yaw)
        local = (
            level * math.cos(self.pitch),
            self.size * math.sin(self.yaw),
            level * math.sin(self.pitch),
        )
        return apply_transposed(vvlh_axes(r, v), local)


def local_kick(time: float, dv: Vec) -> Kick:
    """Make a kick from a delta-v in the chaser's own VVLH axes."""
    x, y, z = dv
    return Kick(time, norm(dv), math.atan2(z, x), math.atan2(y, math.sqrt(x * x + z * z)))


def inertial_kick(time: float, r: Vec, v: Vec, dv: Vec) -> Kick:
    """Make a kick from an inertial delta-v, for a chaser at (r, v)."""
    return local_kick(time, apply(vvlh_axes(r, v), dv))


def total_size(kicks: list[Kick]) -> float:
    total = 0.0
    for kick in kicks:
        total += kick.size
    return total


class Rules:
    """The limits that a plan must keep.

    impulses: the most burns that it may have.
    capture: whether the first burn must brake along the velocity at time 0.
    least_capture, most_capture: the bounds on the size of that burn, in m/s.
    most_burn: the greatest size of any other burn, in m/s.
    gap: the least time between burns, in s.
    floor: the least radius, in m.
    """

    def __init__(
        self,
        impulses: int,
        capture: bool,
        least_capture: float,
        most_capture: float,
        most_burn: float,
        gap: float,
        floor: float,
    ) -> None:
        self.impulses: Final = impulses
        self.capture: Final = capture
        self.least_capture: Final = least_capture
        self.most_capture: Final = most_capture
        self.most_burn: Final = most_burn
        self.gap: Final = gap
        self.floor: Final = floor


def lowest_radius(mu: float, start: Orbit, end: Orbit, dt: float) -> float:
    """Return the least radius on a two-body arc of `dt` seconds: the periapsis, if passed."""
    falling, rising = dot(start[0], start[1]) < 0.0, dot(end[0], end[1]) >= 0.0
    passed = falling and rising
    if not passed and dot(start[1], start[1]) * norm(start[0]) < 2.0 * mu:
        laps = dt / period(mu, start[0], start[1])
        passed = laps > 1.0 or (laps > 0.5 and falling != rising)
    return periapsis(mu, start[0], start[1]) if passed else min(norm(start[0]), norm(end[0]))


class Problem:
    """The task of going from `start` to `goal` in `duration` seconds, within the rules.

    Times count from the start. Without `stop`, only the goal's position is matched. A `flat`
    problem lies in one plane. `radius`, `speed` and `radian` are the scales of length, speed and
    time: those of a circular orbit through the goal. `equalities` is the length of `mismatch`.
    """

    def __init__(
        self,
        body: Body,
        start: Orbit,
        goal: Orbit,
        duration: float,
        stop: bool,
        rules: Rules,
        flat: bool,
    ) -> None:
        self.body: Final = body
        self.start: Final = start
        self.goal: Final = goal
        self.duration: Final = duration
        self.stop: Final = stop
        self.rules: Final = rules
        self.flat: Final = flat
        self.radius: Final = norm(goal[0])
        self.speed: Final = math.sqrt(body.mu / norm(goal[0]))
        self.radian: Final = norm(goal[0]) / math.sqrt(body.mu / norm(goal[0]))
        self.equalities: Final = (4 if flat else 6) if stop else (2 if flat else 3)
        self._coasts: Final[dict[tuple[Vec, Vec, float], Orbit]] = {}
        self._axes: Final = vvlh_axes(goal[0], goal[1])
        self._wanted: Final = _slow_elements(
            body.mu, apply(self._axes, goal[0]), apply(self._axes, goal[1])
        )

    def flattened(self) -> "Problem":
        """Return the same problem with the goal turned into the plane of the start."""
        normal, (r, v) = unit(cross(self.start[0], self.start[1])), self.goal
        up = unit(add_scaled(r, normal, -dot(r, normal)))
        v = combine(up, dot(unit(r), v), cross(normal, up), norm(cross(unit(r), v)))
        goal = (scale(up, self.radius), v)
        return Problem(self.body, self.start, goal, self.duration, self.stop, self.rules, True)

    def tilt(self) -> float:
        """Return about how many radians the goal's orbit is out of the plane of the start."""
        normal = unit(cross(self.start[0], self.start[1]))
        return math.hypot(
            dot(normal, self.goal[0]) / self.radius, dot(normal, self.goal[1]) / self.speed
        )

    def fly(self, kicks: list[Kick], lows: list[float]) -> Work[Orbit]:
        """Fly the burns, and return the state at the end of the duration.

        The lowest radius of each coast is appended to `lows`, starting with that before any burn.
        """
        body = self.body
        r, v = self.start
        time = 0.0
        for index in range(len(kicks) + 1):
            dt = (kicks[index].time if index < len(kicks) else self.duration) - time
            before = (r, v)
            time += dt
            if body.j2 != 0.0:
                r, v = yield from self._integrated(r, v, dt)
            elif dt != 0.0:
                end = propagate_kepler(body.mu, r, v, dt)
                r, v = end.r, end.v
            lows.append(lowest_radius(body.mu, before, (r, v), dt))
            if index < len(kicks):
                v = add(v, kicks[index].inertial(r, v))
        yield 2 * len(kicks) + 3
        return r, v

    def _integrated(self, r: Vec, v: Vec, dt: float) -> Work[Orbit]:
        """Coast under J2. Nudging a burn leaves the coasts before it alone, so they are kept."""
        key = (r, v, dt)
        if key not in self._coasts:
            if len(self._coasts) >= _KEPT_COASTS:
                self._coasts.clear()
            coast = yield from propagate(self.body, r, v, dt)
            self._coasts[key] = (coast.r, coast.v)
        return self._coasts[key]

    def mismatch(self, end: Orbit) -> list[float]:
        """Return how an end state differs from the goal, as numbers that are all zero there.

        With `stop` they are orbital elements, which a burn moves almost linearly however long ago
        it was.
        """
        r, v = apply(self._axes, end[0]), apply(self._axes, end[1])
        found = [math.atan2(r[0], -r[2])]
        if not self.stop:
            return [*found, norm(r) / self.radius - 1.0, r[1] / self.radius][: self.equalities]
        elements = _slow_elements(self.body.mu, r, v)
        found.append(elements[0] / self._wanted[0] - 1.0)
        for index in range(1, self.equalities - 1):
            found.append(elements[index] - self._wanted[index])
        return found

    def slacks(self, kicks: list[Kick], lows: list[float], speed_unit: float) -> list[float]:
        """Return the scaled margin to every limit, which is negative where the limit is broken.

        There are four for each burn, then one for the duration. `limit_name` names each.
        """
        rules = self.rules
        free_from = 0.0  # the earliest time for the next burn
        found: list[float] = []
        for index, kick in enumerate(kicks):
            captures = rules.capture and index == 0
            least = rules.least_capture if captures else 0.0
            most = rules.most_capture if captures else rules.most_burn
            # The first burn also answers for the coast before it.
            lowest = min(lows[0], lows[1]) if index == 0 else lows[index + 1]
            found.append((kick.size - least) / speed_unit)
            found.append((most - kick.size) / speed_unit)
            found.append(1.0 if captures else (kick.time - free_from) / self.radian)
            found.append(lowest / rules.floor - 1.0)
            free_from = kick.time + rules.gap
        found.append((self.duration - kicks[-1].time) / self.radian)
        return found

    def limit_name(self, slack_index: int, kicks: int) -> str:
        """Name, for the user, the limit behind one of the slacks of a plan with `kicks` burns."""
        burn, kind = divmod(slack_index, _SLACKS_PER_BURN)
        if burn == kicks:
            return "duration_s"
        if kind < 2:
            return "capture_m_s" if self.rules.capture and burn == 0 else "max_burn_m_s"
        return "min_gap_s" if kind == 2 else "the altitude floor"


def _slow_elements(mu: float, r: Vec, v: Vec) -> list[float]:
    """Return angular momentum, eccentricity vector and tilt, of a state in the goal's VVLH axes."""
    momentum = cross(r, v)
    e, normal = add_scaled(scale(cross(v, momentum), 1.0 / mu), unit(r), -1.0), unit(momentum)
    return [norm(momentum), e[0], e[2], normal[0], normal[2]]
