"""Where the two craft go if nothing more is fired: their closest approaches and the low point."""

import math
from typing import Final

from fsw.astro.vector import Vec, dot, norm
from hil.truth.long_step import ERROR_ORDER, long_step
from hil.truth.sample import Sample
from hil.truth.world import World, radian_time

# No step is longer, so that a distance stops falling at most once in it.
_STEP_RADIANS: Final = 0.4
# The error allowed in a step. Smooth forces need far less care than the edge of the shadow does.
_STEP_ERROR: Final = 1e-5  # m
_ROUNDING: Final = 1e-13  # of the distance from the body
# Only a very light craft, deep in the air, needs this many steps for a day.
_MOST_STEPS: Final = 10_000
_MOST_REFINEMENTS: Final = 8
_NEGLIGIBLE_GAIN: Final = 1e-3  # m
# Within one step, no craft dips to the surface from this many radii and comes back.
_CLEAR_RADII: Final = 1.04
_SURFACE_HALVINGS: Final = 30


class Drift:
    """What a coast came to.

    `approaches` are the samples at which the range is least: the start, each closest approach,
    and the end. `farthest` has, for each, the greatest range up to it. `lowest` is the sample at
    which the chaser is nearest to the body.
    """

    def __init__(self, start: Sample) -> None:
        self.approaches: Final = [start]
        self.farthest: Final = [norm(start.relative_r)]
        self.lowest = start
        self._farthest = norm(start.relative_r)

    def note_range(self, sample: Sample) -> None:
        self._farthest = max(self._farthest, norm(sample.relative_r))

    def note_approach(self, sample: Sample) -> None:
        self.note_range(sample)
        self.approaches.append(sample)
        self.farthest.append(self._farthest)

    def least_range(self) -> float:
        return min([norm(sample.relative_r) for sample in self.approaches])

    def note_height(self, sample: Sample) -> None:
        if dot(sample.r, sample.r) < dot(self.lowest.r, self.lowest.r):
            self.lowest = sample


# The distances whose least values are looked for.
_RANGE: Final = 0
_CHASER_RADIUS: Final = 1
_TARGET_RADIUS: Final = 2


def _motion(sample: Sample, distance: int) -> tuple[Vec, Vec]:
    """Return the vector whose length is that distance, and its rate."""
    if distance == _RANGE:
        return sample.relative_r, sample.relative_v
    if distance == _CHASER_RADIUS:
        return sample.r, sample.v
    return sample.target_r, sample.target_v


def _growth(sample: Sample, distance: int) -> float:
    """Return half the rate of a distance's square."""
    r, v = _motion(sample, distance)
    return dot(r, v)


def _squared(sample: Sample, distance: int) -> float:
    r = _motion(sample, distance)[0]
    return dot(r, r)


def _time_of_least(falling: Sample, rising: Sample, distance: int) -> float:
    """Estimate when a distance is least, from the cubic that fits its square at two samples.

    A cubic through the positions themselves would be hundreds of metres out over so long a step.
    """
    span = rising.time - falling.time
    first, last = _growth(falling, distance), _growth(rising, distance)
    mean = (_squared(rising, distance) - _squared(falling, distance)) / (2.0 * span)
    bulge = 6.0 * mean - 3.0 * (first + last)
    # At the share u of the span, the growth is first + slope u - bulge u^2.
    slope = last - first + bulge
    divisor = slope + math.sqrt(max(slope * slope + 4.0 * bulge * first, 0.0))
    return falling.time + span * (min(-2.0 * first / divisor, 1.0) if divisor > 0.0 else 0.5)


class _Coast:
    """Moves a world's two craft by long steps, and leaves the world as it is."""

    def __init__(self, world: World) -> None:
        self._world: Final = world
        self._surface: Final = world.forces.planet.radius
        self.error = 0.0  # of the latest step

    def longest_step(self, at: Sample) -> float:
        forces = self._world.forces
        chaser = radian_time(forces, at.r, at.v)
        return _STEP_RADIANS * min(chaser, radian_time(forces, at.target_r, at.target_v))

    def step(self, at: Sample, time: float) -> Sample:
        world, span = self._world, time - at.time
        chaser = long_step(world.forces, at.time, at.r, at.v, at.mass, span)
        target = long_step(
            world.target_forces, at.time, at.target_r, at.target_v, world.target_mass, span
        )
        self.error = chaser.error + target.error
        return Sample(time, target.r, target.v, chaser.r, chaser.v, at.mass)

    def least_within(self, before: Sample, after: Sample, distance: int) -> Sample | None:
        """Return the sample inside a step at which a distance is least, if there is one."""
        if not _growth(before, distance) < 0.0 <= _growth(after, distance):
            return None
        falling, rising, found = before, after, after
        time = _time_of_least(falling, rising, distance)
        for _ in range(_MOST_REFINEMENTS):
            if not falling.time < time < rising.time:
                return falling if time <= falling.time else rising
            found = self.step(before, time)
            growth, squared = _growth(found, distance), _squared(found, distance)
            if growth < 0.0:
                falling = found
            else:
                rising = found
            time = _time_of_least(falling, rising, distance)
            if abs(growth * (time - found.time)) <= _NEGLIGIBLE_GAIN * math.sqrt(squared):
                break
        return found

    def is_underground(self, sample: Sample) -> bool:
        return min(norm(sample.r), norm(sample.target_r)) < self._surface

    def impact(self, before: Sample, under: Sample) -> Sample:
        """Return the first sample that is underground, between one that is not and one that is."""
        early = before.time
        for _ in range(_SURFACE_HALVINGS):
            middle = self.step(before, 0.5 * (early + under.time))
            if self.is_underground(middle):
                under = middle
            else:
                early = middle.time
        return under

    def follow(self, drift: Drift, before: Sample, after: Sample) -> Sample:
        """Note what happens in a step. Returns its end, which an impact brings forward."""
        lowest = self.least_within(before, after, _CHASER_RADIUS)
        is_low = min(norm(before.target_r), norm(after.target_r)) < _CLEAR_RADII * self._surface
        target_lowest = self.least_within(before, after, _TARGET_RADIUS) if is_low else None
        for sample in (lowest, target_lowest, after):
            if sample is not None and sample.time <= after.time and self.is_underground(sample):
                after = self.impact(before, sample)
        if lowest is not None and lowest.time < after.time:
            drift.note_height(lowest)
        drift.note_height(after)
        closest = self.least_within(before, after, _RANGE)
        if closest is not None:
            drift.note_approach(closest)
        opening, closing = _growth(before, _RANGE), -_growth(after, _RANGE)
        if opening > 0.0 and closing >= 0.0:
            share = opening / (opening + closing)
            drift.note_range(self.step(before, before.time + share * (after.time - before.time)))
        return after


def drift_of(world: World, seconds: float) -> Drift | None:
    """Coast on from the world's present state, for so long or until a craft hits the surface.

    Returns None if the motion is too violent to follow.
    """
    coast, at = _Coast(world), world.now
    drift, end, span = Drift(at), at.time + seconds, seconds
    for _ in range(_MOST_STEPS):
        if at.time >= end or coast.is_underground(at):
            drift.note_approach(at)
            return drift
        span = min(span, coast.longest_step(at))
        after = coast.step(at, min(at.time + span, end))
        excess = coast.error / (_STEP_ERROR + _ROUNDING * (norm(at.r) + norm(at.target_r)))
        if excess <= 1.0:
            at = coast.follow(drift, at, after)
        if excess < 1e6:
            span *= min(2.0, 0.9 * math.pow(excess + 1e-9, -1.0 / ERROR_ORDER))
        else:  # far too long, or not even a number
            span *= 0.2
    return None
