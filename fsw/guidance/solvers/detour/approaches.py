"""Finds where a plan, its run-out and its burns that are cut short come near the keep-out."""

from typing import Final

from fsw.astro.vector import Vec, add, add_scaled, combine, dot, norm, sub
from fsw.astro.work import Work
from fsw.guidance.solvers.detour.motion import Constants, Moment, Motion, run_out_seconds
from fsw.guidance.solvers.detour.passage import Impulse, Passage
from fsw.guidance.solvers.detour.survey import RADIUS_HEADROOM, Survey

# In radii: closest approaches count out to the first, and other points between the other two.
# Deeper points are left out, since those on either side of a crossing would pull opposite ways.
_NEAR: Final = 2.0
_SKIRTING: Final = 1.15
_GRAZING: Final = 0.95
# Far from the keep-out, only one node in this many is looked at.
_LEAP: Final = 5
_NEWTON_STEPS: Final = 3
_NODES_PER_UNIT: Final = 4
_MOST_APPROACHES: Final = 24


class Approach:
    """A point of a coast that follows `burns` burns, which is `room` metres clear of its radius.

    With `at_burn` it is where the next burn is fired, and so it moves with that burn.
    Only the `share` of the last of those burns has been fired.
    """

    def __init__(
        self, time: float, burns: int, r: Vec, v: Vec, radius: float, at_burn: bool, share: float
    ) -> None:
        self.share: Final = share
        self.time: Final = time
        self.burns: Final = burns
        self.r: Final = r
        self.v: Final = v
        self.radius: Final = radius
        self.room: Final = norm(r) - radius
        self.at_burn: Final = at_burn


def _defect(defects: dict[int, Vec], index: int, share: float) -> Vec:
    """Return what the linear motion lacks, at a share of the way from one node to the next."""
    if index in defects and index + 1 in defects:
        return combine(defects[index], 1.0 - share, defects[index + 1], share)
    return (0.0, 0.0, 0.0)


def _is_remote(point: Approach, radius: float, radian: float) -> bool:
    """Say whether a coast is too far off, for its speed and height, to come near within a leap."""
    return norm(point.r) > _NEAR * radius + 3.0 * (norm(point.v) * radian + abs(point.r[2]))


def _passes_near(before: Approach, after: Approach) -> bool:
    """Say whether there is a closest approach between two points, and one that may be near."""
    if not dot(before.r, before.v) < 0.0 <= dot(after.r, after.v):
        return False
    reach = 0.5 * (after.time - before.time) * max(norm(before.v), norm(after.v))
    return min(before.room, after.room) - reach < (_NEAR - 1.0) * after.radius


def _closest_share(r0: Vec, v0: Vec, r1: Vec, v1: Vec, span: float) -> float:
    """Return how far through an interval that closes and then opens its cubic is nearest."""
    chord = sub(r1, r0)
    square = add_scaled(combine(chord, 3.0, v0, -2.0 * span), v1, -span)
    cube = combine(chord, -2.0, add(v0, v1), span)
    s = dot(r0, v0) / (dot(r0, v0) - dot(r1, v1))
    for _ in range(_NEWTON_STEPS):
        r = add_scaled(r0, add_scaled(add_scaled(square, cube, s), v0, span / max(s, 1e-9)), s * s)
        v = add_scaled(combine(square, 2.0 * s, cube, 3.0 * s * s), v0, span)
        bend = dot(v, v) + dot(r, combine(square, 2.0, cube, 6.0 * s))
        if not bend > 0.0:
            break
        s = min(max(s - dot(r, v) / bend, 0.0), 1.0)
    return s


class Trace:
    """A plan in the linear motion, as corrected by a survey.

    `moments` are those of its burns, and `coasts` the constants before each burn and after the
    last. `approaches` holds the nearest points, once `scan` has run.
    """

    def __init__(
        self, passage: Passage, motion: Motion, survey: Survey, impulses: list[Impulse]
    ) -> None:
        self._passage: Final = passage
        self._motion: Final = motion
        self._survey: Final = survey
        self.impulses: Final = impulses
        self.moments: Final = [motion.at(impulse.time) for impulse in impulses]
        self.coasts: Final[list[Constants]] = [((0.0, 0.0, 0.0), (0.0, 0.0, 0.0))]
        for index, impulse in enumerate(impulses):
            self.coasts.append(self.moments[index].r.after_burn(self.coasts[-1], impulse.dv))
        end = motion.nodes[motion.end]
        end_r = add(end.r.on(self.coasts[-1]), survey.defects[motion.end])
        self.miss_r: Final = sub(end_r, passage.goal_r)
        self.miss_v: Final = sub(add(end.v.on(self.coasts[-1]), survey.end_defect), passage.goal_v)
        self.approaches: list[Approach] = []

    def scan(self) -> Work[None]:
        passage, motion, survey = self._passage, self._motion, self._survey
        edges = [motion.nodes[0], *self.moments, motion.nodes[motion.end]]
        passive, count = passage.limits.passive_time, len(self.moments)
        for burns in range(count + 1):
            first, last = edges[burns], edges[burns + 1]
            yield from self._follow(burns, first, last, survey.defects, survey.radii, False)
            if passive > 0.0 and burns > 0:
                defects = survey.drift_defects[burns] if survey.drift_defects else {}
                until = motion.at(first.time + passive)
                yield from self._follow(burns, first, until, defects, [], False)
        if passage.run_out:
            until = motion.at(passage.duration + run_out_seconds(passage))
            yield from self._follow(count, edges[-1], until, survey.defects, survey.radii, True)

    def intrusion(self) -> float:
        """Return the greatest share of its radius by which an approach is too near."""
        deepest = 0.0
        for approach in self.approaches:
            deepest = max(deepest, -approach.room / approach.radius)
        return deepest

    def _follow(
        self,
        burns: int,
        first: Moment,
        last: Moment,
        defects: dict[int, Vec],
        radii: list[float],
        while_closing: bool,
    ) -> Work[None]:
        """Note the approaches of one coast.

        Without `radii` it stands for every drift that its burn starts if that is cut short.
        """
        motion = self._motion
        index = motion.interval(first.time)
        before = self._point(burns, first, index, defects, radii, False)
        widest = self._survey.widest if radii else before.radius
        tightening = False
        for step in range(len(motion.nodes)):
            if before.time >= last.time or (while_closing and dot(before.r, before.v) >= 0.0):
                break
            leap = index + _LEAP
            leaps = leap < len(motion.nodes) and motion.nodes[leap].time < last.time
            leaps = leaps and _is_remote(before, widest, motion.nodes[index].radian)
            index = leap - 1 if leaps else index
            ends = motion.nodes[index + 1].time >= last.time
            at_burn = ends and len(radii) > 0 and burns < len(self.moments)
            moment = last if ends else motion.nodes[index + 1]
            after = self._point(burns, moment, index, defects, radii, at_burn)
            between = after
            if not leaps and _passes_near(before, after):
                span = after.time - before.time
                share = _closest_share(before.r, before.v, after.r, after.v, span)
                nearest = motion.at(before.time + share * span)
                between = self._point(burns, nearest, index, defects, radii, False)
                self._note(between, True)
                yield 3
            # Where the margin peaks, the room can be least although the range is not.
            if step > 0:
                self._note(before, tightening and before.room < between.room)
            tightening = after.room < (before if between is after else between).room
            # No burn can move the goal itself.
            if ends and (after.time != self._passage.duration or not radii):
                self._note(after, tightening)
            before, index = after, index + 1
            if step % _NODES_PER_UNIT == 0:
                yield 1 if radii else 2

    def _point(
        self,
        burns: int,
        moment: Moment,
        index: int,
        defects: dict[int, Vec],
        radii: list[float],
        at_burn: bool,
    ) -> Approach:
        nodes, coast = self._motion.nodes, self.coasts[burns]
        share = (moment.time - nodes[index].time) / (nodes[index + 1].time - nodes[index].time)
        r, v = add(moment.r.on(coast), _defect(defects, index, share)), moment.v.on(coast)
        if radii:
            top = len(radii) - 1
            radius = (1.0 - share) * radii[min(index, top)] + share * radii[min(index + 1, top)]
            return Approach(moment.time, burns, r, v, radius, at_burn, 1.0)
        # The drifts of a burn that is cut short lie between those of none of it and of all.
        unfired, known = self.coasts[burns - 1], self._survey.drift_defects
        missed = moment.r.on(unfired)
        if known:
            missed = add(missed, _defect(known[burns - 1], index, share))
        chord = sub(r, missed)
        fired = min(max(-dot(missed, chord) / max(dot(chord, chord), 1e-18), 0.0), 1.0)
        r, v = (
            add_scaled(missed, chord, fired),
            combine(moment.v.on(unfired), 1.0 - fired, v, fired),
        )
        radius = (1.0 + RADIUS_HEADROOM) * self._passage.limits.keep_out_at(norm(v))
        return Approach(moment.time, burns, r, v, radius, False, fired)

    def _note(self, point: Approach, is_closest: bool) -> None:
        radii = 1.0 + point.room / point.radius
        if not (radii < _NEAR if is_closest else _GRAZING < radii < _SKIRTING):
            return
        kept = self.approaches
        kept.append(point)
        if len(kept) > _MOST_APPROACHES:
            roomiest = 0
            for index in range(len(kept)):
                if kept[index].room > kept[roomiest].room:
                    roomiest = index
            kept.pop(roomiest)
