"""Relative motion in the target's VVLH axes, linearised about a reference plan on a grid of times.

Every coast is described by six constants: the change of the starting position and velocity that
would have led onto it. A burn adds to the constants, and a position is linear in them. The
transition matrix is symplectic, so the same two blocks of it serve for both, and none is inverted.
"""

import math
from typing import Final

from fsw.astro import matrix as mat
from fsw.astro.frames import spin, to_vvlh, vvlh_axes
from fsw.astro.gravity import radian_time
from fsw.astro.matrix import Mat, apply, apply_transposed
from fsw.astro.propagation import Coast, propagate, propagate_deviations
from fsw.astro.vector import Vec, add, add_scaled, combine, norm, sub
from fsw.astro.work import Work
from fsw.guidance.solvers.detour.passage import Passage
from fsw.guidance.solvers.optimal.problem import Kick
from fsw.model.state import orbit_period

Constants = tuple[Vec, Vec]

MOST_NODES: Final = 6000
_NODE_RADIANS: Final = 0.3
_FEWEST_NODES: Final = 16.0  # within the duration


class Response:
    """A vector of the motion, which is `free` plus a linear function of a coast's constants."""

    def __init__(self, free: Vec, by_position: Mat, by_velocity: Mat) -> None:
        self.free: Final = free
        self.by_position: Final = by_position
        self.by_velocity: Final = by_velocity

    def on(self, coast: Constants) -> Vec:
        moved = add(apply(self.by_position, coast[0]), apply(self.by_velocity, coast[1]))
        return add(self.free, moved)

    def gradient(self, direction: Vec) -> Constants:
        """Return how the vector's part along a direction changes with the constants."""
        return (
            apply_transposed(self.by_position, direction),
            apply_transposed(self.by_velocity, direction),
        )

    def after_burn(self, coast: Constants, dv: Vec) -> Constants:
        """Return the constants after a burn at the moment of which this is the position."""
        by_position, by_velocity = self.gradient(dv)
        return sub(coast[0], by_velocity), add(coast[1], by_position)

    def leverage(self, gradient: Constants) -> Vec:
        """Return how a quantity with that gradient changes with such a burn."""
        return sub(apply(self.by_position, gradient[1]), apply(self.by_velocity, gradient[0]))


def _blend(a: Response, j: float, b: Response, k: float) -> Response:
    return Response(
        combine(a.free, j, b.free, k),
        mat.add_scaled(mat.scale(a.by_position, j), b.by_position, k),
        mat.add_scaled(mat.scale(a.by_velocity, j), b.by_velocity, k),
    )


class Moment:
    """The responses of position and velocity at one time, and the seconds in a radian of orbit."""

    def __init__(self, time: float, r: Response, v: Response, radian: float) -> None:
        self.time: Final = time
        self.r: Final = r
        self.v: Final = v
        self.radian: Final = radian


class Motion:
    """The `nodes` of the grid, with the target's inertial state at each in `targets`.

    Node `end` is at the end of the duration. Those after it serve the run-out and missed burns.
    """

    def __init__(self) -> None:
        self.nodes: Final[list[Moment]] = []
        self.targets: Final[list[Coast]] = []
        self.end = 0

    def interval(self, time: float) -> int:
        """Return the index of the node that begins the interval with this time in it."""
        low, high = 0, len(self.nodes) - 1
        while high - low > 1:
            middle = (low + high) // 2
            if self.nodes[middle].time <= time:
                low = middle
            else:
                high = middle
        return low

    def at(self, time: float) -> Moment:
        """Interpolate between two nodes, by the cubic that matches their values and rates."""
        index = self.interval(time)
        a, b = self.nodes[index], self.nodes[index + 1]
        if time == a.time or time >= b.time:
            return a if time == a.time else b
        span = b.time - a.time
        s = (time - a.time) / span
        rest = 1.0 - s
        share, slope = s * s * (3.0 - 2.0 * s), 6.0 * s * rest / span
        bow = _blend(a.v, span * s * rest * rest, b.v, -span * s * s * rest)
        bow_rate = _blend(a.v, rest * (1.0 - 3.0 * s), b.v, s * (3.0 * s - 2.0))
        r = _blend(_blend(a.r, 1.0 - share, b.r, share), 1.0, bow, 1.0)
        v = _blend(_blend(a.r, -slope, b.r, slope), 1.0, bow_rate, 1.0)
        return Moment(time, r, v, a.radian * rest + b.radian * s)

    def discard(self) -> Work[None]:
        """Let the nodes go one by one, since freeing a long grid at once would overrun a frame."""
        while self.nodes:
            self.nodes.pop()
            self.targets.pop()
            yield 1


class _Reference:
    """The path that the motion is linearised about, with its inertial transition matrix."""

    def __init__(self, passage: Passage) -> None:
        start, one, none = passage.start, mat.diagonal(1.0), mat.diagonal(0.0)
        self._body: Final = passage.body
        self.time = 0.0
        self.target = Coast(start.target_r, start.target_v, none, none)
        self._moved = Coast(start.r, start.v, one, none)
        self._pushed = Coast(start.r, start.v, none, one)
        self._constants: Constants = ((0.0, 0.0, 0.0), (0.0, 0.0, 0.0))

    def coast(self, time: float) -> Work[None]:
        body, dt, a, b = self._body, time - self.time, self._moved, self._pushed
        self.target = yield from propagate(body, self.target.r, self.target.v, dt)
        self._moved = yield from propagate_deviations(body, a.r, a.v, dt, a.dr, a.dv)
        self._pushed = yield from propagate_deviations(body, a.r, a.v, dt, b.dr, b.dv)
        self.time = time

    def fire(self, kick: Kick) -> None:
        r, v = self._moved.r, self._moved.v
        self._jump(r, add(v, kick.inertial(r, v)))

    def join_target(self) -> None:
        """Follow the target from here on, since only drifts that stay near it matter."""
        self._jump(self.target.r, self.target.v)

    def _jump(self, r: Vec, v: Vec) -> None:
        a, b, (first, second) = self._moved, self._pushed, self._constants
        dr, dv = sub(r, a.r), sub(v, a.v)
        first = add(first, sub(apply_transposed(b.dv, dr), apply_transposed(b.dr, dv)))
        second = add(second, sub(apply_transposed(a.dr, dv), apply_transposed(a.dv, dr)))
        self._constants, self._moved = (first, second), Coast(r, v, a.dr, a.dv)

    def moment(self) -> Moment:
        target, a, b, own = self.target, self._moved, self._pushed, self._constants
        axes, rate = vvlh_axes(target.r, target.v), norm(spin(target.r, target.v))
        turning: Mat = ((0.0, 0.0, rate), (0.0, 0.0, 0.0), (-rate, 0.0, 0.0))
        r_a, r_b = mat.multiply(axes, a.dr), mat.multiply(axes, b.dr)
        v_a = mat.add_scaled(mat.multiply(axes, a.dv), mat.multiply(turning, r_a), 1.0)
        v_b = mat.add_scaled(mat.multiply(axes, b.dv), mat.multiply(turning, r_b), 1.0)
        r, v = to_vvlh(target.r, target.v, sub(a.r, target.r), sub(a.v, target.v))
        return Moment(
            self.time,
            Response(add_scaled(sub(r, apply(r_a, own[0])), apply(r_b, own[1]), -1.0), r_a, r_b),
            Response(add_scaled(sub(v, apply(v_a, own[0])), apply(v_b, own[1]), -1.0), v_a, v_b),
            min(radian_time(self._body, a.r, a.v), radian_time(self._body, target.r, target.v)),
        )


def run_out_seconds(passage: Passage) -> float:
    return orbit_period(passage.body, passage.goal) if passage.run_out else 0.0


def linearise(passage: Passage, kicks: list[Kick]) -> Work[Motion | None]:
    """Linearise the motion about a plan. Returns None if that takes more than the most nodes."""
    motion, reference, fired = Motion(), _Reference(passage), 0
    duration = passage.duration
    horizon = duration + max(passage.limits.passive_time, run_out_seconds(passage))
    for index in range(MOST_NODES):
        node = reference.moment()
        motion.nodes.append(node)
        motion.targets.append(reference.target)
        yield 3
        if node.time == duration:
            motion.end = index
            for kick in kicks[fired:]:
                reference.fire(kick)
            fired = len(kicks)
            reference.join_target()
        if node.time >= horizon:
            return motion
        time = node.time + _NODE_RADIANS * node.radian
        if node.time < duration:
            stride = min(time - node.time, duration / _FEWEST_NODES)
            left = math.ceil((duration - node.time) / stride)
            time = duration if left <= 1 else node.time + (duration - node.time) / left
        while fired < len(kicks) and kicks[fired].time < time:
            yield from reference.coast(kicks[fired].time)
            reference.fire(kicks[fired])
            fired += 1
        yield from reference.coast(time)
    yield from motion.discard()
    return None
