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
_SETTLED_SPEED: Final = 1e-4


class Line:
    """`nearest` is its smallest impulse; `along` points toward later arrivals.

    It is found as the meeting of two planes, which stays well posed at 180 degrees, where the
    response has no inverse.
    """

    def __init__(self, trial: Trial) -> None:
        first = perpendicular(trial.velocity)
        second = cross(unit(trial.velocity), first)
        a, b = apply_transposed(trial.response, first), apply_transposed(trial.response, second)
        at_a, at_b = (
            dot(a, trial.dv) - dot(first, trial.miss),
            dot(b, trial.dv) - dot(second, trial.miss),
        )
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
        """How much later than the trial this impulse arrives."""
        trial = self._trial
        moved = apply(trial.response, sub(dv, trial.dv))
        speed2 = dot(trial.velocity, trial.velocity)
        return -(dot(trial.velocity, moved) + dot(trial.velocity, trial.miss)) / speed2

    def at_delay(self, delay: float) -> Vec:
        """The impulse that arrives so much later."""
        first = self.delay(self.nearest)
        rate = self.delay(add_scaled(self.nearest, self.along, 1.0)) - first
        return add_scaled(self.nearest, self.along, (delay - first) / max(rate, 1e-12))


class Descent:
    """Where the iteration ended: on a root, or on the valley's least impulse."""

    def __init__(self, trial: Trial, iterations: int, on_root: bool, converged: bool) -> None:
        self.trial: Final = trial
        self.iterations: Final = iterations
        self.on_root: Final = on_root
        self.converged: Final = converged


def _intersection(line: Line, half_chord: float, side: float, last: Vec | None) -> Vec:
    """Near 180 degrees the time folds back along the line, so that `side` alone would flip from
    one end to the other. Once on the sphere, the iteration therefore keeps to its end.
    """
    if last is not None:
        side = math.copysign(1.0, dot(sub(last, line.nearest), line.along))
    return add_scaled(line.nearest, line.along, side * half_chord)


def descend(problem: Problem, near: State, guess: Vec, side: float) -> Work[Descent]:
    """`side` is -1 for the short root, 1 for the long root, and 0 for the least impulse."""
    size = problem.delta_v
    trust = _LONGEST_MOVE * radian_time(problem.body, near.target_r, near.target_v)
    trial = yield from problem.attempt(guess, max(near.time, problem.earliest), near)
    last_pull = last_move = 0.0
    meetings = 0
    for iteration in range(MAX_ITERATIONS):
        line, time = Line(trial), trial.state.time
        if not trial.is_usable() or not line.exists:
            return Descent(trial, iteration, False, False)
        on_course = norm(trial.miss) <= TOLERANCE
        if side != 0.0 and on_course and abs(norm(trial.dv) - size) <= 1e-12 * size:
            return Descent(trial, iteration, True, True)
        room, dv = size * size - dot(line.nearest, line.nearest), line.nearest
        meets = side != 0.0 and room >= 0.0
        if meets:
            dv = _intersection(line, math.sqrt(room), side, trial.dv if meetings > 1 else None)
        meetings = meetings + 1 if meets else 0
        move = pull = line.delay(dv)
        if not meets and last_move != 0.0 and iteration > 1:
            # The line ignores the valley's curvature; the secant of the last two pulls has it.
            stiffness = (last_pull - pull) / last_move
            if abs(stiffness - 1.0) > 0.1:
                move = pull / max(stiffness, 0.25)
        if iteration > 1 and pull * last_pull < 0.0:
            trust = min(trust, max(0.5 * abs(last_move), 0.5 * trust))
        move = min(max(move, -trust, 0.5 * (problem.earliest - time)), trust, problem.latest - time)
        if move != pull:
            dv, meetings = line.at_delay(move), 0
        if (
            not meets
            and on_course
            and distance(dv, trial.dv) <= _SETTLED_SPEED
            and abs(move) < 1e-3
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
