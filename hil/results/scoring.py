"""Scores from the truth alone."""

from typing import Final

from fsw.astro.vector import ZERO, Vec, angle_between, cross, distance, dot, norm, scale
from hil.truth.sample import Sample, between, riding_point
from hil.truth.thrusters import Firing

# The keep-out radius is at least this many seconds of relative motion.
_KEEP_OUT_SECONDS: Final = 0.5
_CORRIDOR_SPEED: Final = 1.0  # m/s: the limit inside the keep-out
_BISECTIONS: Final = 50


def _opening(sample: Sample, point: Vec) -> float:
    """Return a number that is positive while the chaser recedes from a VVLH point."""
    r, v = sample.offset_from(point)
    return dot(r, v)


def _closest(before: Sample, after: Sample, point: Vec) -> Sample:
    """Find the closest approach to a VVLH point, within a step that closes and then opens."""
    early, late = before.time, after.time
    for _ in range(_BISECTIONS):
        middle = 0.5 * (early + late)
        if _opening(between(before, after, middle), point) < 0.0:
            early = middle
        else:
            late = middle
    return between(before, after, early)


class Cone:
    """The corridor in which a step may enter the keep-out. Its half-angle is in radians."""

    def __init__(self, axis_vvlh: Vec, half_angle: float) -> None:
        self._axis: Final = axis_vvlh
        self._half_angle: Final = half_angle

    def admits(self, sample: Sample) -> bool:
        """Say whether the chaser is inside the cone, and slow enough in the rotating axes."""
        axis = riding_point(sample.target_r, sample.target_v, self._axis)[0]
        spin = scale(
            cross(sample.target_r, sample.target_v), 1.0 / dot(sample.target_r, sample.target_r)
        )
        speed = distance(sample.relative_v, cross(spin, sample.relative_r))
        return (
            angle_between(axis, sample.relative_r) <= self._half_angle and speed < _CORRIDOR_SPEED
        )


class Score:
    """The figures of merit of a run, gathered as it is flown.

    miss: the chaser's VVLH offset from the latest aim point, in m, once there is one.
    min_range, min_radius: the chaser's least distances from the target and the body's centre.
    entered_keep_out: whether it was ever inside, other than as `corridor` admits.
    delta_v: all that the firings delivered, in m/s.
    ignitions: the number of burns, where firings that join up count as one.
    """

    def __init__(self, start: Sample, keep_out: float) -> None:
        self.miss: Vec | None = None
        self.min_range = norm(start.relative_r)
        self.min_radius = norm(start.r)
        self.entered_keep_out = False
        self.delta_v = 0.0
        self.ignitions = 0
        self.corridor: Cone | None = None
        self._keep_out: Final = keep_out
        self._thrust_ended_ns = -1
        self._pass_point: Vec | None = None
        self._was_opening = 0.0

    def aim_for_pass(self, point: Vec, now: Sample) -> None:
        """Start to score the miss as the closest approach to a VVLH point."""
        self._pass_point = point
        self._was_opening = _opening(now, point)
        self.miss = None

    def arrive(self, point: Vec, arrival: Sample) -> None:
        """Score the miss as the offset from a VVLH point at the time of arrival."""
        self.miss = arrival.miss_of(point)

    def end_step(self, now: Sample, completed: bool) -> None:
        """Stop watching for a pass. If the step was completed, its end may be the closest point."""
        point = self._pass_point
        if point is not None and completed:
            self._note_miss(now, point)
        self._pass_point = None

    def observe(self, before: Sample, after: Sample) -> None:
        """Score one integration step, with any closest approach inside it."""
        self._note_range(after)
        self.min_radius = min(self.min_radius, norm(after.r))
        was_closing = dot(before.relative_r, before.relative_v) < 0.0
        if was_closing and dot(after.relative_r, after.relative_v) >= 0.0:
            self._note_range(_closest(before, after, ZERO))
        point = self._pass_point
        if point is not None:
            opening = _opening(after, point)
            if self._was_opening < 0.0 <= opening:
                self._note_miss(_closest(before, after, point), point)
            self._was_opening = opening

    def count(self, firing: Firing) -> None:
        """Add a finished firing to the delta-v and the ignitions."""
        self.delta_v += norm(firing.delivered)
        if firing.start_ns > self._thrust_ended_ns:
            self.ignitions += 1
        self._thrust_ended_ns = firing.end_ns

    def _note_miss(self, sample: Sample, point: Vec) -> None:
        miss, least = sample.miss_of(point), self.miss
        if least is None or norm(miss) < norm(least):
            self.miss = miss

    def _note_range(self, sample: Sample) -> None:
        apart, corridor = norm(sample.relative_r), self.corridor
        self.min_range = min(self.min_range, apart)
        inside = apart < max(self._keep_out, _KEEP_OUT_SECONDS * norm(sample.relative_v))
        if inside and (corridor is None or not corridor.admits(sample)):
            self.entered_keep_out = True
