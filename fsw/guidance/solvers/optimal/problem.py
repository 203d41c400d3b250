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

Orbit = tuple[Vec, Vec]


class Kick:
    """An impulse. Pitch is from the forward horizontal toward the body; yaw is out of the plane."""

    def __init__(self, time: float, size: float, pitch: float, yaw: float) -> None:
        self.time: Final = time
        self.size: Final = size
        self.pitch: Final = pitch
        self.yaw: Final = yaw

    def inertial(self, r: Vec, v: Vec) -> Vec:
        level = self.size * math.cos(self.yaw)
        local = (
            level * math.cos(self.pitch),
            self.size * math.sin(self.yaw),
            level * math.sin(self.pitch),
        )
        return apply_transposed(vvlh_axes(r, v), local)


def local_kick(time: float, dv: Vec) -> Kick:
    x, y, z = dv
    return Kick(time, norm(dv), math.atan2(z, x), math.atan2(y, math.sqrt(x * x + z * z)))


def inertial_kick(time: float, r: Vec, v: Vec, dv: Vec) -> Kick:
    return local_kick(time, apply(vvlh_axes(r, v), dv))


def total_size(kicks: list[Kick]) -> float:
    total = 0.0
    for kick in kicks:
        total += kick.size
    return total


class Rules:
    """With `capture`, the first burn brakes along the velocity at time 0, within the two sizes."""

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
    """Along a two-body arc: its periapsis only if that is passed."""
    falling, rising = dot(start[0], start[1]) < 0.0, dot(end[0], end[1]) >= 0.0
    passed = falling and rising
    if not passed and dot(start[1], start[1]) * norm(start[0]) < 2.0 * mu:
        laps = dt / period(mu, start[0], start[1])
        passed = laps > 1.0 or (laps > 0.5 and falling != rising)
    return periapsis(mu, start[0], start[1]) if passed else min(norm(start[0]), norm(end[0]))


class Problem:
    """Times count from the start. Without `stop`, only the goal's position is matched."""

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
        self._axes: Final = vvlh_axes(goal[0], goal[1])
        self._wanted: Final = _slow_elements(
            body.mu, apply(self._axes, goal[0]), apply(self._axes, goal[1])
        )

    def flattened(self) -> "Problem":
        """The same, with the goal turned into the plane of the start."""
        normal, (r, v) = unit(cross(self.start[0], self.start[1])), self.goal
        up = unit(add_scaled(r, normal, -dot(r, normal)))
        v = combine(up, dot(unit(r), v), cross(normal, up), norm(cross(unit(r), v)))
        goal = (scale(up, self.radius), v)
        return Problem(self.body, self.start, goal, self.duration, self.stop, self.rules, True)

    def tilt(self) -> float:
        normal = unit(cross(self.start[0], self.start[1]))
        return math.hypot(
            dot(normal, self.goal[0]) / self.radius, dot(normal, self.goal[1]) / self.speed
        )

    def fly(self, kicks: list[Kick], lows: list[float]) -> Work[Orbit]:
        """The end state. The lowest radius after each burn is added to `lows`."""
        body, (r, v), time = self.body, self.start, 0.0
        for index in range(len(kicks) + 1):
            dt = (kicks[index].time if index < len(kicks) else self.duration) - time
            before, time = (r, v), time + dt
            if body.j2 != 0.0:
                coast = yield from propagate(body, r, v, dt)
                r, v = coast.r, coast.v
            elif dt != 0.0:
                end = propagate_kepler(body.mu, r, v, dt)
                r, v = end.r, end.v
            lows.append(lowest_radius(body.mu, before, (r, v), dt))
            if index < len(kicks):
                v = add(v, kicks[index].inertial(r, v))
        yield 2 * len(kicks) + 3
        return r, v

    def mismatch(self, end: Orbit) -> list[float]:
        """Zero at the goal. In elements, which a burn moves almost linearly however long ago."""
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
        """Not negative where the limits hold. `limit_name` names each."""
        rules, free_from = self.rules, 0.0
        found: list[float] = []
        for index, kick in enumerate(kicks):
            captures = rules.capture and index == 0
            found.append((kick.size - (rules.least_capture if captures else 0.0)) / speed_unit)
            found.append(
                ((rules.most_capture if captures else rules.most_burn) - kick.size) / speed_unit
            )
            found.append(1.0 if captures else (kick.time - free_from) / self.radian)
            found.append(
                (min(lows[index], lows[index + 1]) if index == 0 else lows[index + 1]) / rules.floor
                - 1.0
            )
            free_from = kick.time + rules.gap
        found.append((self.duration - kicks[-1].time) / self.radian)
        return found

    def limit_name(self, slack_index: int, kicks: int) -> str:
        burn, kind = divmod(slack_index, 4)
        if burn == kicks:
            return "duration_s"
        if kind < 2:
            return "capture_m_s" if self.rules.capture and burn == 0 else "max_burn_m_s"
        return "min_gap_s" if kind == 2 else "the altitude floor"


def _slow_elements(mu: float, r: Vec, v: Vec) -> list[float]:
    """Angular momentum, eccentricity vector and tilt, from a state in the goal's VVLH axes."""
    momentum = cross(r, v)
    e, normal = add_scaled(scale(cross(v, momentum), 1.0 / mu), unit(r), -1.0), unit(momentum)
    return [norm(momentum), e[0], e[2], normal[0], normal[2]]
