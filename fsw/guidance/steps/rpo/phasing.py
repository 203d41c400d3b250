"""The phasing primitive: two burns to a circular drift above or below the target's path."""

import math
from typing import Final

from fsw.astro.elements import from_state
from fsw.astro.vector import Vec, combine, cross, dot, norm, sub, unit
from fsw.astro.work import Work
from fsw.guidance.planning.draft import Draft
from fsw.guidance.planning.plan import NATURAL, Refusal
from fsw.guidance.steps.rpo.natural import abreast
from fsw.model.state import State

_MOST_ECCENTRIC_CHASER: Final = 0.1
_DEEPEST: Final = 0.5  # of the radius
_NODE_PASSES: Final = 3


class Phase:
    """The chaser's place `r` and motion `v` along the target's path, as `natural` defines them.

    `beside` is the state with the target moved abreast of the chaser, `radius` the path's radius
    there, and `n` its mean motion. A depth is metres below the path, as z is.
    """

    def __init__(self, x: float, beside: State, n: float) -> None:
        r, v = beside.vvlh()
        self.beside: Final = beside
        self.n: Final = n
        self.radius: Final = norm(beside.target_r)
        self.r: Final[Vec] = (x, r[1], r[2])
        self.v: Final = v

    def half_orbit(self, depth1: float, depth2: float) -> float:
        """Return the time of a Hohmann transfer between two depths."""
        return math.pi / self.n * math.pow(1.0 - 0.5 * (depth1 + depth2) / self.radius, 1.5)

    def hohmann_gain(self, depth1: float, depth2: float) -> float:
        """Return how far a Hohmann transfer between two depths moves the chaser along x."""
        return self.radius * (math.pi - self.n * self.half_orbit(depth1, depth2))

    def drift_speed(self, depth: float) -> float:
        """Return the speed along x of a circular orbit at this depth. A deeper one moves ahead."""
        return self.radius * self.n * (math.pow(1.0 - depth / self.radius, -1.5) - 1.0)

    def depth_for(self, drift_speed: float) -> float:
        """Return the depth of the circular orbit that drifts at this speed along x."""
        ratio = 1.0 + drift_speed / (self.radius * self.n)
        depth = self.radius * (1.0 - math.pow(ratio, -2.0 / 3.0)) if ratio > 0.0 else math.inf
        return self.checked(depth)

    def checked(self, depth: float) -> float:
        """Return the depth, or refuse it if it is too far from the target's path."""
        if not abs(depth) < _DEEPEST * self.radius:
            raise Refusal("drift rate: it would be too fast for a near-circular phasing orbit")
        return depth


def phase_of(draft: Draft) -> Work[Phase]:
    n = draft.mean_motion()
    x, beside = yield from abreast(draft, draft.state)
    return Phase(x, beside, n)


def _burn_to_apsis(draft: Draft, phase: Phase, depth: float, level: bool, turn: bool) -> None:
    """Set the transverse speed that reaches the depth half an orbit on.

    With `level` the radial speed is made the path's too; with `turn`, so is the plane.
    """
    state, beside = draft.state, phase.beside
    up, here, there = unit(state.r), norm(state.r), phase.radius - depth
    momentum = cross(beside.target_r, beside.target_v)
    p = 2.0 * here * there / (here + there)
    speed = norm(momentum) * math.sqrt(p / phase.radius) / here
    ahead = unit(cross(momentum if turn else cross(state.r, state.v), up))
    climb = dot(beside.target_v, unit(beside.target_r)) if level else dot(state.v, up)
    draft.burn(sub(combine(ahead, speed, up, climb), state.v), NATURAL)


def leave_for(draft: Draft, depth: float, turn: bool) -> Work[Phase]:
    """Add the first Hohmann burn toward a depth, and return the phase before it."""
    e = from_state(draft.body.mu, draft.state.r, draft.state.v).e
    if e > _MOST_ECCENTRIC_CHASER:
        raise Refusal(f"it needs a near-circular chaser, not e = {e:.3f}; use `transfer`")
    phase = yield from phase_of(draft)
    _burn_to_apsis(draft, phase, phase.checked(depth), False, turn)
    return phase


def start_drift(draft: Draft, depth: float, turn: bool) -> Work[Phase]:
    """Add both Hohmann burns to a circular orbit at a depth, and return the phase after them.

    With `turn`, which must start at a node, the slower burn also changes the plane.
    """
    climbing = depth < (yield from phase_of(draft)).r[2]
    phase = yield from leave_for(draft, depth, turn and not climbing)
    half_orbit = phase.half_orbit(phase.r[2], depth)
    if turn and climbing:
        yield from coast_to_node(draft, half_orbit)
    else:
        yield from draft.coast(half_orbit)
    phase = yield from phase_of(draft)
    _burn_to_apsis(draft, phase, norm(phase.beside.target_r) - norm(draft.state.r), True, turn)
    return (yield from phase_of(draft))


def time_to_node(phase: Phase) -> float:
    """Return the seconds until the chaser next crosses the target's plane."""
    return (-math.atan2(phase.r[1], phase.v[1] / phase.n)) % math.pi / phase.n


def coast_to_node(draft: Draft, about: float) -> Work[None]:
    """Coast to the crossing of the target's plane that is nearest to so many seconds ahead."""
    for _ in range(_NODE_PASSES):
        trial = draft.fork()
        yield from trial.coast(about)
        phase = yield from phase_of(trial)
        about = max(0.0, about + math.remainder(time_to_node(phase), math.pi / phase.n))
    yield from draft.coast(about)
