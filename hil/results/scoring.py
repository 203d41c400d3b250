"""Scores from the truth alone."""

from typing import Final

from fsw.astro.vector import ZERO, Vec, angle_between, dot, norm
from hil.truth.sample import Sample, between, riding_point
from hil.truth.thrusters import Firing

# The keep-out radius is at least this many seconds of relative motion.
_KEEP_OUT_SECONDS: Final = 0.5
_CORRIDOR_SPEED: Final = 1.0  # m/s: the limit inside the keep-out
_BISECTIONS: Final = 50
# A chaser that drifts out of the keep-out may close to this share of the range that it began at.
_DRIFT_OUT_SHARE: Final = 0.9


def keep_out_radius(keep_out: float, sample: Sample) -> float:
    """Return the keep-out's radius at the sample's relative speed."""
    return max(keep_out, _KEEP_OUT_SECONDS * norm(sample.relative_v))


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

    def __init__(self, axis_vvlh: Vec, half_angle: float, apex_vvlh: Vec = ZERO) -> None:
        self._apex: Final = apex_vvlh
        self._axis: Final = axis_vvlh
        self._half_angle: Final = half_angle

    def admits(self, sample: Sample) -> bool:
        """Say whether the chaser is inside the cone, and slow enough in the rotating axes."""
        axis = riding_point(sample.target_r, sample.target_v, self._axis)[0]
        speed = norm(sample.vvlh_velocity())
        offset = sample.offset_from(self._apex)[0]
        return angle_between(axis, offset) <= self._half_angle and speed < _CORRIDOR_SPEED


class DriftOut:
    """The rule for a chaser that is left to itself in a corridor, from a sample on.

    It may close by a tenth at most, and once it has left the keep-out it may not come back.
    """

    def __init__(self, start: Sample) -> None:
        self.least_range: Final = _DRIFT_OUT_SHARE * norm(start.relative_r)
        self.has_left = False

    def admits(self, apart: float) -> bool:
        return not self.has_left and apart >= self.least_range


class Pass:
    """The closest approach to a VVLH point. `miss` is the offset at the closest so far, if any."""

    def __init__(self, point: Vec, now: Sample) -> None:
        self.point: Final = point
        self.miss: Vec | None = None
        self._was_opening = _opening(now, point)

    def observe(self, before: Sample, after: Sample) -> bool:
        """Follow one integration step. Says whether there was a closest approach in it."""
        was_opening, self._was_opening = self._was_opening, _opening(after, self.point)
        if not was_opening < 0.0 <= self._was_opening:
            return False
        self.note(_closest(before, after, self.point))
        return True

    def note(self, sample: Sample) -> Vec:
        """Keep the sample's miss if it is the least so far. Returns the least."""
        miss, least = sample.miss_of(self.point), self.miss
        if least is not None and norm(least) <= norm(miss):
            return least
        self.miss = miss
        return miss


class Breach:
    """A limit on a distance that was broken: when it first was, and the worst of it.

    `is_from_outset` says that the chaser did not cross the limit: it was beyond it already at the
    start of the run, or when a command moved the limit.
    """

    def __init__(self, time: float, distance: float, limit: float, is_from_outset: bool) -> None:
        self.time: Final = time
        self.is_from_outset: Final = is_from_outset
        self.distance = distance
        self.limit = limit


def _breached(
    earlier: Breach | None, time: float, distance: float, limit: float, is_from_outset: bool
) -> Breach:
    if earlier is None:
        return Breach(time, distance, limit, is_from_outset)
    if limit - distance > earlier.limit - earlier.distance:
        earlier.distance, earlier.limit = distance, limit
    return earlier


class Score:
    """The figures of merit of a run, gathered as it is flown.

    miss: the chaser's VVLH offset from the latest aim point, in m, once there is one.
    min_range, min_radius: the chaser's least distances from the target and the body's centre.
    keep_out, floor: the least of each that is allowed now.
    keep_out_breach: its time inside the keep-out, other than as `corridor` admits, if it had any.
    drift_out: what takes the corridor's place, once a standby burn has been lit in one.
    floor_breach: its time under the floor, if it had any.
    delta_v: all that the firings delivered, in m/s.
    ignitions: the number of burns, where firings that join up count as one.
    """

    def __init__(self, start: Sample, keep_out: float, floor: float, corridor: Cone | None) -> None:
        self.miss: Vec | None = None
        self.min_range = norm(start.relative_r)
        self.min_radius = norm(start.r)
        self.keep_out = keep_out
        self.floor = floor
        self.keep_out_breach: Breach | None = None
        self.floor_breach: Breach | None = None
        self.delta_v = 0.0
        self.ignitions = 0
        self.corridor = corridor
        self.drift_out: DriftOut | None = None
        self._thrust_ended_ns = -1
        self._passes: Final[list[Pass]] = []
        self.set_limits(keep_out, floor, start)

    def set_limits(self, keep_out: float, floor: float, now: Sample) -> None:
        """Hold the chaser to these limits from now on."""
        self.keep_out, self.floor = keep_out, floor
        self._note_range(now, True)
        self._note_radius(now, True)

    def begin_drift_out(self, now: Sample) -> None:
        if self.corridor is not None:
            self.drift_out = DriftOut(now)

    def watch_pass(self, point: Vec, now: Sample) -> Pass:
        """Start to score the miss as the closest approach to a VVLH point."""
        self._passes.append(Pass(point, now))
        self.miss = None
        return self._passes[-1]

    def end_pass(self, watched: Pass, now: Sample) -> Vec:
        """Stop watching a pass, whose closest point may be now, and return its miss."""
        miss = watched.note(now)
        if watched is self._passes[-1]:
            self.miss = miss
        self._passes.remove(watched)
        return miss

    def observe(self, before: Sample, after: Sample) -> None:
        """Score one integration step, with any closest approach inside it."""
        was_closing = dot(before.relative_r, before.relative_v) < 0.0
        if was_closing and dot(after.relative_r, after.relative_v) >= 0.0:
            self._note_range(_closest(before, after, ZERO), False)
        self._note_range(after, False)
        self._note_radius(after, False)
        for watched in self._passes:
            if watched.observe(before, after) and watched is self._passes[-1]:
                self.miss = watched.miss

    def count(self, firing: Firing) -> None:
        """Add a finished firing to the delta-v and the ignitions."""
        self.delta_v += norm(firing.delivered)
        if firing.is_leftover:
            return
        if firing.start_ns > self._thrust_ended_ns:
            self.ignitions += 1
        self._thrust_ended_ns = firing.end_ns

    def _note_range(self, sample: Sample, is_outset: bool) -> None:
        apart, corridor, drift_out = norm(sample.relative_r), self.corridor, self.drift_out
        self.min_range = min(self.min_range, apart)
        radius = keep_out_radius(self.keep_out, sample)
        if apart >= radius:
            if drift_out is not None and dot(sample.relative_r, sample.relative_v) >= 0.0:
                drift_out.has_left = True
            return
        if drift_out is not None:
            is_admitted = drift_out.admits(apart)
        else:
            is_admitted = corridor is not None and corridor.admits(sample)
        if not is_admitted:
            earlier = self.keep_out_breach
            self.keep_out_breach = _breached(earlier, sample.time, apart, radius, is_outset)

    def _note_radius(self, sample: Sample, is_outset: bool) -> None:
        radius = norm(sample.r)
        self.min_radius = min(self.min_radius, radius)
        if radius < self.floor:
            earlier = self.floor_breach
            self.floor_breach = _breached(earlier, sample.time, radius, self.floor, is_outset)
