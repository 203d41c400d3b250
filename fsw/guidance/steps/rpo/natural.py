"""The primitives of natural motion: coordinates that follow the orbit, and entry to a free path.

In these coordinates x is distance along the target's own path, and y and z are measured from
the place on that path which is abreast of the chaser. They hold at any x, and under J2.
"""

import math
from typing import Final

from fsw.astro.propagation import propagate, with_energy_of
from fsw.astro.vector import Vec, cross, distance, dot, norm, unit
from fsw.astro.work import Work
from fsw.guidance.planning.draft import Draft
from fsw.guidance.planning.plan import NATURAL
from fsw.guidance.steps.rpo.legs import leg
from fsw.model.state import State, coast_to

_ABREAST_PASSES: Final = 4
_ENTRY_POINTS: Final = 24


def _slide(draft: Draft, state: State, seconds: float) -> Work[State]:
    """Return the state with the target alone moved along its path by so many seconds."""
    ghost = yield from propagate(draft.body, state.target_r, state.target_v, seconds)
    return State(state.time, ghost.r, ghost.v, state.r, state.v, state.mass)


def abreast(draft: Draft, state: State) -> Work[tuple[float, State]]:
    """Find the place on the target's path that is abreast of the chaser.

    Returns the chaser's x, and its state with the target moved to that place.
    """
    lead, beside = 0.0, state
    for _ in range(_ABREAST_PASSES):
        r, momentum = beside.target_r, cross(beside.target_r, beside.target_v)
        angle = math.atan2(dot(cross(unit(momentum), r), state.r), dot(r, state.r))
        seconds = angle * dot(r, r) / norm(momentum)
        lead += seconds
        beside = yield from _slide(draft, beside, seconds)
    return lead * norm(state.target_v), beside


def periodic_state(draft: Draft, state: State, r: Vec, v: Vec) -> Work[State]:
    """Return the state with the chaser put at (r, v) in these coordinates.

    Its speed is then adjusted to give it the target's energy, so that it does not drift.
    """
    beside = yield from _slide(draft, state, r[0] / norm(state.target_v))
    placed = beside.moved_to((0.0, r[1], r[2]), v)
    speed = with_energy_of(draft.body, placed.r, placed.v, state.target_r, state.target_v, 0.0)
    return State(state.time, state.target_r, state.target_v, placed.r, speed, state.mass)


def join(draft: Draft, goal: State, mode: int) -> Work[None]:
    """Add a leg that reaches `goal` at its time, and a burn, flown in `mode`, that matches it."""
    yield from leg(draft, goal.vvlh()[0], goal.time - draft.state.time, goal.vvlh()[1])
    draft.arrive(goal.vvlh()[0])
    draft.match(goal.vvlh()[1], mode)


def enter_orbit(draft: Draft, r: Vec, v: Vec, transfer: float, duration: float) -> Work[None]:
    """Reach the periodic relative orbit through (r, v) in `transfer` seconds, then coast on it."""
    arrival = yield from coast_to(draft.body, draft.state, draft.state.time + transfer)
    goal = yield from periodic_state(draft, arrival, r, v)
    yield from join(draft, goal, NATURAL)
    yield from draft.coast(duration, NATURAL)


class Ellipse:
    """A closed relative orbit about a point on the target's path, with lengths in m.

    At the phase p = n t: x = centre + 2 b cos p, y = cross_track cos(p + shift), z = -b sin p.
    """

    def __init__(self, centre: float, b: float, cross_track: float, shift: float) -> None:
        self._centre: Final = centre
        self._b: Final = b
        self._cross_track: Final = cross_track
        self._shift: Final = shift

    def position(self, phase: float) -> Vec:
        y = self._cross_track * math.cos(phase + self._shift)
        return (self._centre + 2.0 * self._b * math.cos(phase), y, -self._b * math.sin(phase))

    def fly(
        self, draft: Draft, transfer: float, duration: float, entry: float | None = None
    ) -> Work[None]:
        """Enter at the phase `entry`, or else at the nearest point that will do, and coast."""
        n, b = draft.mean_motion(), self._b
        phase = self._nearest_phase(draft) if entry is None else entry
        vy = -n * self._cross_track * math.sin(phase + self._shift)
        v = (-2.0 * n * b * math.sin(phase), vy, -n * b * math.cos(phase))
        return enter_orbit(draft, self.position(phase), v, transfer, duration)

    def _nearest_phase(self, draft: Draft) -> float:
        here = draft.position()
        phases = [math.tau * index / _ENTRY_POINTS for index in range(_ENTRY_POINTS)]
        ranked = sorted([(distance(self.position(each), here), each) for each in phases])
        return draft.choices.take("entry", [each for _, each in ranked], moves_end=True)
