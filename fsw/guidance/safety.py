"""The safety rules, judged along the whole of a course."""

import math
from typing import Final

from fsw.astro.vector import ZERO, dot, norm
from fsw.astro.work import Work
from fsw.guidance.course import Arc, Course
from fsw.guidance.mission import Mission
from fsw.guidance.state import State, closest_within, next_time, orbit_period, step_to
from fsw.guidance.vehicle import Burn

_SIGMAS: Final = 3.0


class Judgement:
    """The point of a course that comes nearest to the keep-out. Negative clearance is inside."""

    def __init__(self) -> None:
        self.clearance = math.inf
        self.margin = 0.0
        self.nearest: State | None = None

    def is_safe(self) -> bool:
        return self.clearance >= 0.0

    def reason(self) -> str:
        nearest = self.nearest
        if nearest is None or self.is_safe():
            return ""
        radius = nearest.range() - self.clearance - self.margin
        return (
            f"keep-out: the range is {nearest.range():.1f} m at t = {nearest.time:.1f} s, "
            f"{-self.clearance:.1f} m short of the {radius:.1f} m radius "
            f"plus a {self.margin:.1f} m margin for errors"
        )


class _Walk:
    """Moves along a course, noting the least clearance."""

    def __init__(self, mission: Mission, course: Course) -> None:
        self.mission: Final = mission
        self.course: Final = course
        self.judgement: Final = Judgement()
        self.state = course.start
        self.margin = _SIGMAS * course.uncertainty.position

    def note(self, state: State) -> None:
        radius = self.mission.limits.keep_out_at(norm(state.relative_v()))
        clearance = state.range() - radius - self.margin
        if not clearance >= self.judgement.clearance:
            self.judgement.clearance = clearance
            self.judgement.margin = self.margin
            self.judgement.nearest = state

    def step(self, limit: float, burn: Burn | None) -> int:
        body, before = self.mission.body, self.state
        self.state = step_to(body, before, next_time(body, before, limit, burn), burn)
        self.note(self.state)
        if _closing(before) and not _closing(self.state):
            self.note(closest_within(body, before, self.state, ZERO, burn))
            return 16
        return 2

    def allow_for_errors(self, arc: Arc) -> None:
        """Set the margin to what can build up on this arc before the next correction."""
        sigma = self.course.uncertainty.position_after(arc.blind)
        burn = arc.burn
        if burn is not None:
            delta_v = norm(burn.dv) * arc.blind / max(burn.duration, arc.blind)
            fraction = max(self.course.uncertainty.thrust_scale, self.mission.errors.pointing)
            sigma = math.hypot(sigma, fraction * delta_v * arc.blind)
        self.margin = _SIGMAS * sigma


def _closing(state: State) -> bool:
    return dot(state.relative_r(), state.relative_v()) < 0.0


def judge(mission: Mission, course: Course) -> Work[Judgement]:
    walk = _Walk(mission, course)
    walk.note(course.start)
    for arc in course.arcs:
        burn = arc.burn
        walk.allow_for_errors(arc)
        if burn is not None:
            while walk.state.time < burn.start:
                yield walk.step(burn.start, None)
            if burn.duration == 0.0:
                walk.state = walk.state.after_impulse(burn.dv, burn.spent)
            while walk.state.time < burn.end:
                yield walk.step(burn.end, burn)
        while walk.state.time < arc.end:
            yield walk.step(arc.end, None)
    if course.run_out:
        limit = walk.state.time + orbit_period(mission.body, walk.state)
        while walk.state.time < limit and _closing(walk.state):
            yield walk.step(limit, None)
    return walk.judgement
