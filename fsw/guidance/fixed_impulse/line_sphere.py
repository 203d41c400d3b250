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
    dot,
    norm,
    perpendicular,
    scale,
    sub,
    unit,
)
from fsw.astro.work import Work
from fsw.guidance.fixed_impulse.problem import TOLERANCE, Problem, Trial
from fsw.guidance.state import State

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


def descend(problem: Problem, near: State, guess: Vec, side: float) -> Work[Descent]:
    """`side` is -1 for the short root, 1 for the long root, and 0 for the least impulse."""
    longest_move = _LONGEST_MOVE * radian_time(problem.body, near.target_r, near.target_v)
    trial = yield from problem.attempt(guess, max(near.time, problem.earliest), near)
    last_pull = last_move = 0.0
    for iteration in range(MAX_ITERATIONS):
        line, time = Line(trial), trial.state.time
        if not trial.is_usable() or not line.exists:
            return Descent(trial, iteration, False, False)
        room = problem.delta_v * problem.delta_v - dot(line.nearest, line.nearest)
        meets = side != 0.0 and room >= 0.0
        dv = add_scaled(line.nearest, line.along, side * math.sqrt(room)) if meets else line.nearest
        move = wanted = line.delay(dv)
        on_course = norm(trial.miss) <= TOLERANCE
        if meets and on_course and abs(norm(trial.dv) - problem.delta_v) <= 1e-12 * problem.delta_v:
            return Descent(trial, iteration, True, True)
        if not meets:
            # The line ignores the valley's curvature; the secant of the last two pulls has it.
            if last_move != 0.0 and (last_pull - wanted) / last_move > 0.0 and iteration > 1:
                gain = last_move / (last_pull - wanted)
                move = wanted * min(gain, 4.0) if abs(gain - 1.0) > 0.1 else wanted
            last_pull = wanted
        move = min(max(move, -longest_move, 0.5 * (problem.earliest - time)), longest_move)
        move = min(move, problem.latest - time)
        if move != wanted:
            dv = line.at_delay(move)
        if on_course and norm(sub(dv, trial.dv)) <= _SETTLED_SPEED and abs(move) < 1e-3:
            return Descent(trial, iteration, False, True)
        speed = norm(problem.start.v)
        if not norm(dv) < 2.0 * speed + 2.0 * problem.delta_v:
            return Descent(trial, iteration, False, False)
        last_move = 0.0 if meets else move
        trial = yield from problem.attempt(dv, time + move, trial.state)
        yield 3
    return Descent(trial, MAX_ITERATIONS, False, False)
