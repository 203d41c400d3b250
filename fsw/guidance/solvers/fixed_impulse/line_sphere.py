"""The line-sphere method.

To first order the impulses that reach the aim point, at whatever time, lie on a line. The
motor's impulses lie on a sphere. Each iteration moves to where the two meet.
"""

import math
from typing import Final

from fsw.astro.gravity import radian_time
from fsw.astro.matrix import apply, apply_transposed
from fsw.astro.vector import (
    Vec,
    add_scaled,
    combine,
    cross,
    distance,
    dot,
    norm,
    perpendicular,
    scale,
    sub,
    unit,
)
from fsw.astro.work import Work
from fsw.guidance.solvers.fixed_impulse.problem import TOLERANCE, Problem, Trial
from fsw.model.state import State

MAX_ITERATIONS: Final = 40
_LONGEST_MOVE: Final = 0.4  # radians of orbit
# The least impulse is found once a step changes the impulse and the time by less than these.
_SETTLED_SPEED: Final = 1e-4  # m/s
_SETTLED_TIME: Final = 1e-3  # s
_ON_SPHERE: Final = 1e-12  # of the motor's size
# The secant corrects a move only if its stiffness is this far from 1, and at most fourfold.
_NOTABLE_STIFFNESS: Final = 0.1
_LEAST_STIFFNESS: Final = 0.25


class Line:
    """The line of impulses that reach the aim point, to first order about one trial.

    `nearest` is its smallest impulse, and the unit vector `along` points toward later arrivals.
    It is found as the meeting of two planes, which stays well posed at 180 degrees, where the
    response has no inverse.
    """

    def __init__(self, trial: Trial) -> None:
        first = perpendicular(trial.velocity)
        second = cross(unit(trial.velocity), first)
        a, b = apply_transposed(trial.response, first), apply_transposed(trial.response, second)
        at_a = dot(a, trial.dv) - dot(first, trial.miss)
        at_b = dot(b, trial.dv) - dot(second, trial.miss)
        along = cross(a, b)
        size = dot(along, along)
        hastens = dot(trial.velocity, apply(trial.response, along)) > 0.0
        self._trial: Final = trial
        self.exists: Final = 0.0 < size < math.inf
        self.nearest: Final = scale(
            cross(combine(b, at_a, a, -at_b), along), 1.0 / max(size, 1e-300)
        )
        self.along: Final = scale(unit(along), -1.0 if hastens else 1.0)

    def delay(self, dv: Vec) -> float:
        """Return how many seconds later than the trial this impulse arrives."""
        trial = self._trial
        moved = apply(trial.response, sub(dv, trial.dv))
        speed2 = dot(trial.velocity, trial.velocity)
        return -(dot(trial.velocity, moved) + dot(trial.velocity, trial.miss)) / speed2

    def at_delay(self, delay: float) -> Vec:
        """Return the impulse on the line that arrives `delay` seconds later than the trial."""
        first = self.delay(self.nearest)
        rate = self.delay(add_scaled(self.nearest, self.along, 1.0)) - first
        return add_scaled(self.nearest, self.along, (delay - first) / max(rate, 1e-12))


class Descent:
    """The trial on which a search ended.

    With `on_root` it reaches the aim point with the motor's size. If it has only `converged`, it is
    the valley's least impulse.
    """

    def __init__(self, trial: Trial, iterations: int, on_root: bool, converged: bool) -> None:
        self.trial: Final = trial
        self.iterations: Final = iterations
        self.on_root: Final = on_root
        self.converged: Final = converged


def _intersection(line: Line, half_chord: float, side: float, last: Vec | None) -> Vec:
    """Return one of the two impulses at which the line meets the sphere.

    Near 180 degrees the time folds back along the line, so that `side` alone would flip from one
    end to the other. Once on the sphere, the iteration therefore keeps to the end of its `last`
    impulse.
    """
    if last is not None:
        side = math.copysign(1.0, dot(sub(last, line.nearest), line.along))
    return add_scaled(line.nearest, line.along, side * half_chord)


def descend(problem: Problem, near: State, guess: Vec, side: float) -> Work[Descent]:
    """Iterate from the impulse `guess`, arriving at `near.time`, to a root or the least impulse.

    `side` is -1 for the short root, 1 for the long root, and 0 for the least impulse.
    """
    size = problem.delta_v
    trust = _LONGEST_MOVE * radian_time(problem.body, near.target_r, near.target_v)
    trial = yield from problem.attempt(guess, max(near.time, problem.earliest), near)
    # A pull is the change of arrival time that the line asks for; a move is the change made.
    last_pull = last_move = 0.0
    meetings = 0  # iterations in a row that went to where the line meets the sphere
    for iteration in range(MAX_ITERATIONS):
        line, time = Line(trial), trial.state.time
        if not trial.is_usable() or not line.exists:
            return Descent(trial, iteration, False, False)
        on_course = norm(trial.miss) <= TOLERANCE
        if side != 0.0 and on_course and abs(norm(trial.dv) - size) <= _ON_SPHERE * size:
            return Descent(trial, iteration, True, True)
        room = size * size - dot(line.nearest, line.nearest)
        dv = line.nearest
        meets = side != 0.0 and room >= 0.0
        if meets:
            dv = _intersection(line, math.sqrt(room), side, trial.dv if meetings > 1 else None)
        meetings = meetings + 1 if meets else 0
        move = pull = line.delay(dv)
        if not meets and last_move != 0.0 and iteration > 1:
            # The line ignores the valley's curvature; the secant of the last two pulls has it.
            stiffness = (last_pull - pull) / last_move
            if abs(stiffness - 1.0) > _NOTABLE_STIFFNESS:
                move = pull / max(stiffness, _LEAST_STIFFNESS)
        if iteration > 1 and pull * last_pull < 0.0:
            # The last move overshot.
            trust = min(trust, max(0.5 * abs(last_move), 0.5 * trust))
        move = min(max(move, -trust, 0.5 * (problem.earliest - time)), trust, problem.latest - time)
        if move != pull:
            dv = line.at_delay(move)
            meetings = 0
        if (
            not meets
            and on_course
            and distance(dv, trial.dv) <= _SETTLED_SPEED
            and abs(move) < _SETTLED_TIME
        ):
            return Descent(trial, iteration, False, True)
        if time == problem.latest and move == 0.0 and pull > 0.0 and on_course:
            return Descent(trial, iteration, False, True)
        if not norm(dv) < 2.0 * (norm(problem.start.v) + size):
            return Descent(trial, iteration, False, False)
        last_pull, last_move = pull, move
        trial = yield from problem.attempt(dv, time + move, trial.state)
        yield 3
    return Descent(trial, MAX_ITERATIONS, False, False)
