"""Flies the legs of a plan: which point each burn aims at, and when the coast is corrected."""

from typing import Final

from fsw.astro.vector import ZERO, distance
from fsw.astro.work import Work
from fsw.guidance.piloting.burner import Burner
from fsw.guidance.piloting.cockpit import Cockpit
from fsw.guidance.planning.corrections import (
    WATCH_SECONDS,
    burn_seconds,
    correction_times,
    leg_gaps,
)
from fsw.guidance.planning.cures import rule_of
from fsw.guidance.planning.plan import STEERED, WAITING, Leg, Plan, Refusal
from fsw.guidance.solvers.targeting import Shot
from fsw.model.state import coast_to
from fsw.model.vehicle import Burn
from fsw.safety.free_drift import drift
from fsw.safety.path import Arc, Gaps

# Navigation needs a few frames to see what a burn did.
SETTLING_FRAMES: Final = 3.0
# A leg is worth starting late while this share of it and two burns are left, or else this share.
_LEAST_SHARE_WITH_BURNS: Final = 0.4
_LEAST_SHARE: Final = 0.7
# A waypoint is passed over if its burn takes this share of the time left, and has grown this much.
_MOST_BURNING: Final = 0.5
_MOST_GROWTH: Final = 1.2
_MOST_PASSED_OVER: Final = 6
# A wait is left alone for this share of it, and then while it ends within this share of its range.
_LEAST_WAITING_SHARE: Final = 0.25
_MOST_STRAYING: Final = 0.02
_MOST_SPLITS: Final = 4
_FEWEST_SPLIT_FRAMES: Final = 20.0
# Either part of a split leg takes at least this share of what is left of the leg.
_LEAST_SPLIT_SHARE: Final = 0.05


class Steering:
    """Opens and corrects one leg after another."""

    def __init__(self, cockpit: Cockpit, burner: Burner) -> None:
        self._cockpit: Final = cockpit
        self._burner: Final = burner
        self._stop: Leg | None = None
        self._splits = 0
        self._split_until = 0.0

    def open(self, plan: Plan, index: int) -> Work[tuple[Leg, int]]:
        """Fire the burn that opens a leg. Gives the leg that is then being flown, and its index.

        That is a later one, or several joined, if waypoints are out of reach: a step's first burn
        is always late, and cannot be centred on its time.
        """
        cockpit, leg, joined = self._cockpit, plan.legs[index], 0
        while True:
            following = plan.leg_after(index)
            gaps = leg_gaps(cockpit.parameters(), leg, following)
            self._stop = following if following is not None and following.is_stop() else None
            if leg.is_coast():
                yield from cockpit.sleep_until(leg.start.time, self._burner.watch)
                self._burner.watch = Arc(self._burner.burn, leg.end.time, gaps, leg.corridor)
                return leg, index
            if following is None or joined == _MOST_PASSED_OVER or not _is_waypoint(leg, following):
                yield from self._open(leg, gaps, False)
                return leg, index
            if leg.end.time <= self._burner.soonest():
                leg = following
            elif not self._is_overdue(leg) and (yield from self._open(leg, gaps, True)):
                return leg, index
            else:
                leg = Leg(leg.before, leg.burn, following.end, following.mode, following.corridor)
                joined += 1
            index += 1
            yield 3

    def follow(self, leg: Leg, following: Leg | None) -> Work[None]:
        """Correct the coast of a leg that has been opened."""
        cockpit, frame = self._cockpit, self._cockpit.tempo().frame
        latest = leg.end.time - max(WATCH_SECONDS, 2.0 * SETTLING_FRAMES * frame)
        gaps = leg_gaps(cockpit.parameters(), leg, following)
        if leg.mode == WAITING:
            yield from self._keep_waiting(leg, following)
            return
        for time in correction_times(cockpit.parameters(), leg, following):
            if self._burner.is_on_course and cockpit.is_exact():
                return
            if time < self._split_until:
                continue
            time = max(time, self._burner.free_at() + SETTLING_FRAMES * frame, cockpit.now())
            if time < latest:
                yield from self.correct(leg, gaps, time)

    def _keep_waiting(self, leg: Leg, following: Leg | None) -> Work[None]:
        """Steer a wait if it strays so far that the planned burn after it would no longer do.

        Over days, a difference in drag moves the chaser by hundreds of kilometres.
        """
        cockpit = self._cockpit
        if cockpit.is_exact():
            return
        steered = Leg(leg.before, leg.burn, leg.end, STEERED, leg.corridor)
        gaps = leg_gaps(cockpit.parameters(), leg, following)
        for time in correction_times(cockpit.parameters(), steered, following):
            if time < max(
                self._burner.soonest(), leg.start.time + _LEAST_WAITING_SHARE * leg.duration()
            ):
                continue
            yield from cockpit.sleep_until(time, self._burner.watch)
            end = yield from coast_to(
                cockpit.parameters().body, cockpit.estimate().state, leg.end.time
            )
            if distance(end.vvlh()[0], leg.end.vvlh()[0]) > _MOST_STRAYING * leg.end.range():
                yield from self.correct(steered, gaps, time)

    def correct(self, leg: Leg, gaps: Gaps, time: float) -> Work[bool]:
        """Correct a leg at about a time, if that is worth a burn. Gives whether one was fired."""
        try:
            shot = yield from self._burner.solve(leg, gaps, time, False, self._stop)
        except Refusal:
            self._cockpit.warn(f"a correction due at t = {time:.1f} s had no solution")
            return False
        return shot is not None and (yield from self._fire(leg, gaps, shot, False))

    def _is_overdue(self, leg: Leg) -> bool:
        room, length = leg.end.time - self._burner.soonest(), leg.duration()
        burning = burn_seconds(self._cockpit.parameters(), leg)
        return room < min(_LEAST_SHARE_WITH_BURNS * length + 2.0 * burning, _LEAST_SHARE * length)

    def _open(self, leg: Leg, gaps: Gaps, may_pass: bool) -> Work[bool]:
        """Fire a leg's own burn. With `may_pass`, give False if its end is better passed over."""
        try:
            shot = yield from self._burner.solve(leg, gaps, leg.start.time, True, self._stop)
        except Refusal:
            if may_pass:
                return False
            if leg.fires():
                raise
            self._cockpit.warn(f"a correction due at t = {leg.start.time:.1f} s had no solution")
            return True
        if shot is None:
            return True
        burn, planned = shot.burn, burn_seconds(self._cockpit.parameters(), leg)
        most = max(_MOST_BURNING * (leg.end.time - burn.start), _MOST_GROWTH * planned)
        if may_pass and burn.duration > most:
            return False
        yield from self._fire(leg, gaps, shot, leg.fires())
        return True

    def _fire(self, leg: Leg, gaps: Gaps, shot: Shot, is_planned: bool) -> Work[bool]:
        """Fire a solved burn, or if the gate refuses, find another way. Gives whether any was."""
        earlier = self._burner.burn
        objection = yield from self._burner.fire(leg, gaps, shot, is_planned)
        if objection and not (rule_of(objection) == "keep-out" and (yield from self._split(leg))):
            raise Refusal(objection)
        return self._burner.burn is not earlier

    def _split(self, leg: Leg) -> Work[bool]:
        """Fly to where the planned leg comes nearest, and on from there. Gives whether it could.

        From a late start, or after errors, the direct way to a leg's end may cut the corner.
        If the nearest point is at either end, it goes by way of the middle.
        """
        if not leg.is_steered() or self._splits == _MOST_SPLITS:
            return False
        parameters, soonest = self._cockpit.parameters(), self._burner.soonest()
        if leg.end.time - soonest < _FEWEST_SPLIT_FRAMES * self._cockpit.tempo().frame:
            return False
        planned = yield from coast_to(parameters.body, leg.start, soonest)
        coasting = yield from drift(parameters, planned, None, leg.end.time - soonest, False)
        nearest = coasting.nearest
        least = _LEAST_SPLIT_SHARE * (leg.end.time - soonest)
        if not soonest + least < nearest.time < leg.end.time - least:
            nearest = yield from coast_to(parameters.body, planned, 0.5 * (soonest + leg.end.time))
        self._splits += 1
        there = Leg(leg.before, leg.burn, nearest, STEERED, leg.corridor)
        onward = Leg(nearest, Burn(nearest.time, 0.0, ZERO, 0.0), leg.end, leg.mode, leg.corridor)
        yield from self._open(there, leg_gaps(parameters, there, onward), False)
        yield from self.follow(there, onward)
        yield from self._open(onward, leg_gaps(parameters, onward, None), False)
        self._split_until = nearest.time
        return True


def _is_waypoint(leg: Leg, following: Leg) -> bool:
    """Whether the leg's end is only on the way to another point."""
    return leg.mode == STEERED and following.is_steered()
