"""Flies the legs of a plan: solves each burn from the estimate, in time, and corrects the coast."""

from typing import Final

from fsw.astro.vector import ZERO, distance, unit
from fsw.astro.work import Work
from fsw.guidance.piloting.aiming import solve_burn
from fsw.guidance.piloting.cockpit import Cockpit
from fsw.guidance.planning.corrections import (
    WATCH_SECONDS,
    burn_seconds,
    correction_times,
    is_worth_firing,
    leg_gaps,
)
from fsw.guidance.planning.cures import rule_of
from fsw.guidance.planning.plan import STEERED, WAITING, Leg, Plan, Refusal, SolverUse
from fsw.guidance.solvers.targeting import MAX_TARGETING_STEPS, CentredIgnition, Shot
from fsw.model.state import State, coast_to, steps_until
from fsw.model.vehicle import Burn
from fsw.safety.free_drift import drift
from fsw.safety.path import Arc, Gaps

# Navigation needs a few frames to see what a burn did.
SETTLING_FRAMES: Final = 3.0
_MAX_ATTEMPTS: Final = 6
# The gate follows a leg step by step. With J2 so does each Newton pass, where Kepler is one call.
_WORK_PER_BURN: Final = 300.0
_WORK_PER_STEP: Final = 4.0
_WORK_PER_STEP_WITH_J2: Final = 24.0
# A burn is centred on its time: half of it comes before, and it may be longer than planned.
_BURN_BEFORE_CENTRE: Final = 0.6
_SPARE_FRAMES: Final = 3.0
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
_MOST_DETOURS: Final = 4
_FEWEST_DETOUR_FRAMES: Final = 20.0
# Either part of a detour takes at least this share of what is left of the leg.
_LEAST_DETOUR_SHARE: Final = 0.05
_NEGLIGIBLE_MISS: Final = 1e-3  # m


class Steering:
    """Opens and corrects one leg after another.

    watch        the arc that the monitor follows meanwhile
    is_pulsing   a burn has been dropped or lengthened for the minimum pulse
    """

    def __init__(self, cockpit: Cockpit) -> None:
        self._cockpit: Final = cockpit
        self._burn: Burn | None = None
        self._is_on_course = False
        self._stop: Leg | None = None
        self._detours = 0
        self._passed = 0.0
        self.watch: Arc | None = None
        self.is_pulsing = False

    def free_at(self) -> float:
        """When the last burn ends."""
        return self._burn.end if self._burn is not None else 0.0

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
                yield from cockpit.sleep_until(leg.start.time, self.watch)
                self.watch = Arc(self._burn, leg.end.time, gaps, leg.corridor)
                return leg, index
            if following is None or joined == _MOST_PASSED_OVER or not _is_waypoint(leg, following):
                yield from self._open(leg, gaps, False)
                return leg, index
            if leg.end.time <= self._soonest():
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
            if self._is_on_course and cockpit.is_exact():
                return
            if time < self._passed:
                continue
            time = max(time, self.free_at() + SETTLING_FRAMES * frame, self._now())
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
            if time < max(self._soonest(), leg.start.time + _LEAST_WAITING_SHARE * leg.duration()):
                continue
            yield from cockpit.sleep_until(time, self.watch)
            end = yield from coast_to(
                cockpit.parameters().body, cockpit.estimate().state, leg.end.time
            )
            if distance(end.vvlh()[0], leg.end.vvlh()[0]) > _MOST_STRAYING * leg.end.range():
                yield from self.correct(steered, gaps, time)

    def correct(self, leg: Leg, gaps: Gaps, time: float) -> Work[bool]:
        """Correct a leg at about a time, if that is worth a burn. Gives whether one was fired."""
        try:
            shot = yield from self._solve(leg, gaps, time, False)
        except Refusal:
            self._cockpit.warn(f"a correction due at t = {time:.1f} s had no solution")
            return False
        return shot is not None and (yield from self._fire(leg, gaps, shot, False))

    def _now(self) -> float:
        return self._cockpit.estimate().state.time

    def _soonest(self) -> float:
        return max(self._cockpit.time_for(_WORK_PER_BURN), self.free_at())

    def _is_overdue(self, leg: Leg) -> bool:
        room, length = leg.end.time - self._soonest(), leg.duration()
        burning = burn_seconds(self._cockpit.parameters(), leg)
        return room < min(_LEAST_SHARE_WITH_BURNS * length + 2.0 * burning, _LEAST_SHARE * length)

    def _open(self, leg: Leg, gaps: Gaps, may_pass: bool) -> Work[bool]:
        """Fire a leg's own burn. With `may_pass`, give False if its end is better passed over."""
        try:
            shot = yield from self._solve(leg, gaps, leg.start.time, True)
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

    def _work_to_solve(self, leg: Leg, state: State) -> float:
        """About how much work it takes to solve and check a burn for the rest of a leg."""
        body = self._cockpit.parameters().body
        per_step = _WORK_PER_STEP_WITH_J2 if body.j2 and leg.is_steered() else _WORK_PER_STEP
        return _WORK_PER_BURN + steps_until(body, state, leg.end.time) * per_step

    def _solve(self, leg: Leg, gaps: Gaps, time: float, opening: bool) -> Work[Shot | None]:
        """Solve for an ignition far enough ahead that the answer is in time. None if too late."""
        cockpit, tempo = self._cockpit, self._cockpit.tempo()
        work = self._work_to_solve(leg, leg.start if opening else cockpit.estimate().state)
        lead = tempo.seconds_for(work) + _SPARE_FRAMES * tempo.frame
        if opening:
            lead += _BURN_BEFORE_CENTRE * burn_seconds(cockpit.parameters(), leg)
        yield from cockpit.sleep_until(max(time - lead, self.free_at()), self.watch)
        self.watch, self._is_on_course = Arc(None, leg.end.time, gaps, leg.corridor), False
        for _ in range(_MAX_ATTEMPTS):
            parameters, estimate = cockpit.parameters(), cockpit.estimate()
            vehicle = parameters.vehicle.scaled(estimate.thrust_scale)
            ignition = CentredIgnition(vehicle, time, cockpit.time_for(work))
            if not opening and leg.is_steered() and ignition.earliest > leg.end.time - tempo.frame:
                return None
            shot = yield from solve_burn(
                parameters, leg, estimate.state, ignition, opening, self._stop
            )
            cockpit.count(SolverUse("targeting", shot.iterations, MAX_TARGETING_STEPS))
            if self._now() <= shot.burn.start:
                return shot
            work *= 2.0
        raise Refusal(
            f"time to solve: the burn due at t = {time:.1f} s could not be solved in time"
        )

    def _fire(self, leg: Leg, gaps: Gaps, shot: Shot, is_planned: bool) -> Work[bool]:
        cockpit, burn = self._cockpit, shot.burn
        parameters, estimate = cockpit.parameters(), cockpit.estimate()
        state, shortest = estimate.state, parameters.vehicle.min_pulse
        if not is_planned and not is_worth_firing(
            parameters, leg, state, estimate.uncertainty, burn
        ):
            return False
        self._is_on_course = burn.duration >= shortest and shot.unsteered < _NEGLIGIBLE_MISS
        self.is_pulsing = self.is_pulsing or burn.duration < shortest
        if burn.duration <= 0.5 * shortest:
            if is_planned:
                cockpit.skip(burn)
            return False
        if burn.duration < shortest:
            vehicle = parameters.vehicle.scaled(estimate.thrust_scale)
            burn = vehicle.timed_burn(burn.start, shortest, unit(burn.dv), state.mass)
        arc = Arc(burn, max(leg.end.time, burn.end), gaps, leg.corridor)
        objection = yield from cockpit.fire(arc)
        if not objection:
            self._burn, self.watch = burn, arc
        elif rule_of(objection) != "keep-out" or not (yield from self._go_by_way_of_the_plan(leg)):
            raise Refusal(objection)
        return True

    def _go_by_way_of_the_plan(self, leg: Leg) -> Work[bool]:
        """Fly to where the planned leg comes nearest, and on from there. Gives whether it could.

        From a late start, or after errors, the direct way to a leg's end may cut the corner.
        If the nearest point is at either end, it goes by way of the middle.
        """
        if not leg.is_steered() or self._detours == _MOST_DETOURS:
            return False
        parameters, soonest = self._cockpit.parameters(), self._soonest()
        if leg.end.time - soonest < _FEWEST_DETOUR_FRAMES * self._cockpit.tempo().frame:
            return False
        planned = yield from coast_to(parameters.body, leg.start, soonest)
        nearest = (
            yield from drift(parameters, planned, None, leg.end.time - soonest, False)
        ).nearest
        least = _LEAST_DETOUR_SHARE * (leg.end.time - soonest)
        if not soonest + least < nearest.time < leg.end.time - least:
            nearest = yield from coast_to(parameters.body, planned, 0.5 * (soonest + leg.end.time))
        self._detours += 1
        there = Leg(leg.before, leg.burn, nearest, STEERED, leg.corridor)
        onward = Leg(nearest, Burn(nearest.time, 0.0, ZERO, 0.0), leg.end, leg.mode, leg.corridor)
        yield from self._open(there, leg_gaps(parameters, there, onward), False)
        yield from self.follow(there, onward)
        yield from self._open(onward, leg_gaps(parameters, onward, None), False)
        self._passed = nearest.time
        return True


def _is_waypoint(leg: Leg, following: Leg) -> bool:
    """Whether the leg's end is only on the way to another point."""
    return leg.mode == STEERED and following.is_steered()
