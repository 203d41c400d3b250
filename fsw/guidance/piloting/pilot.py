"""Flies a step's plan to its end, and sees that it has arrived."""

from typing import Final

from fsw.astro.vector import Vec
from fsw.astro.work import Work
from fsw.guidance.piloting.arrival import Shortfall, miss_of, nearest_pass, speed_of
from fsw.guidance.piloting.burner import Burner
from fsw.guidance.piloting.cockpit import Cockpit
from fsw.guidance.piloting.steering import SETTLING_FRAMES, Steering
from fsw.guidance.piloting.trims import back_to_path, back_to_rest, is_straying, trim_time
from fsw.guidance.planning.choices import Choices
from fsw.guidance.planning.corrections import is_worth_firing, leg_gaps
from fsw.guidance.planning.plan import Arrival, Leg, Plan, Refusal
from fsw.guidance.planning.planner import plan_step, planned_path
from fsw.guidance.planning.step import Step
from fsw.guidance.steps.rpo.park import is_parked
from fsw.model.state import State, coast_to, orbit_period
from fsw.safety.path import UNDER_WAY, Arc
from fsw.safety.rules import judge

# The most times that it goes back to the aim point, and the most burns that it adds to a stop.
_MOST_TRIMS: Final = 3
_MOST_STOPPING_TRIMS: Final = 3
# A mission that stops within its tolerance is never trimmed for less than this, in metres.
_LEAST_UNTIDY: Final = 10.0
_SETTLING_SECONDS: Final = 5.0
# Planning a trim, checking it and solving its first burn take about this much.
_TRIM_WORK: Final = 3000.0
_TRIM_FRAMES: Final = 3.0
# On a free path, in orbits: how often it looks ahead, how far, and how long a way back takes.
_LOOK_EVERY: Final = 0.1
_LOOK_AHEAD: Final = 0.5
_REJOINING: Final = 0.15


class Pilot:
    """Flies one step. It raises Refusal if the step cannot be brought within its tolerances.

    When it is done, the step ends at `end`, and the next one's times count from `next_start`.
    """

    def __init__(self, cockpit: Cockpit, step: Step) -> None:
        self._cockpit: Final = cockpit
        self._step: Final = step
        self._burner: Final = Burner(cockpit)
        self._steering: Final = Steering(cockpit, self._burner)
        self._trims = 0
        self.end = 0.0
        self.next_start = 0.0

    def watch(self) -> Arc | None:
        return self._burner.watch

    def fly(self, plan: Plan) -> Work[None]:
        while True:
            trim = yield from self._fly_legs(plan)
            if trim is None:
                trim = yield from self._stay_clear(plan)
            if trim is None:
                break
            plan = trim
        self.next_start = plan.end().time
        self.end = max(self.next_start, self._burner.free_at())

    def _fly_legs(self, plan: Plan) -> Work[Plan | None]:
        """Fly a plan. Gives the one that takes its place, if its arrival must be trimmed."""
        steering, arrival, index = self._steering, plan.arrival, 0
        if arrival is not None:
            self._cockpit.announce(arrival)
        while index < len(plan.legs):
            leg, index = yield from steering.open(plan, index)
            following = plan.leg_after(index)
            if arrival is not None and leg.start.time >= arrival.time:
                if arrival.velocity is not None:
                    return (yield from self._come_to_rest(leg, arrival, arrival.velocity))
                trim = yield from self._go_on_from(arrival, leg if following is None else None)
                if trim is not None:
                    return trim
                arrival = None
            yield from steering.follow(leg, following)
            if following is None and (trim := (yield from self._keep_clear(leg))) is not None:
                return trim
            index += 1
        if arrival is not None:
            yield from self._go_on_from(arrival, None)
        elif plan.legs[-1].duration() == 0.0 and self._is_last_to_correct():
            yield from self._settle(plan.legs[-1])
        return None

    def _keep_clear(self, leg: Leg) -> Work[Plan | None]:
        """Watch a free path. Gives a way back to it, if the chaser strays toward the keep-out."""
        cockpit = self._cockpit
        if not _is_free_path(leg) or cockpit.is_exact():
            return None
        period = orbit_period(cockpit.parameters().body, leg.start)
        while (time := cockpit.now() + _LOOK_EVERY * period) + _REJOINING * period < leg.end.time:
            yield from cockpit.sleep_until(time, self._burner.watch)
            until = min(leg.end.time, time + _LOOK_AHEAD * period)
            if (yield from is_straying(cockpit.parameters(), leg, cockpit.estimate().state, until)):
                cockpit.warn(f"{self._step.label()} drifts toward the keep-out, and goes back")
                start = yield from self._start_of_trim()
                duration = min(_REJOINING * period, 0.9 * (leg.end.time - start.time))
                return (yield from back_to_path(cockpit.parameters(), leg, start, duration))
        return None

    def _stay_clear(self, plan: Plan) -> Work[Plan | None]:
        """Check a step that promises a clear drift after it. Gives a new plan, if it needs one."""
        cockpit, step = self._cockpit, self._step
        clear_for = step.kind.clear_for
        if clear_for is None:
            return None
        state = yield from self._seen_at(max(plan.end().time, self._burner.free_at()))
        if (yield from is_parked(cockpit.parameters(), state, clear_for(step))):
            return None
        if self._trims == _MOST_TRIMS:
            raise Refusal(
                f"parking: after {_MOST_TRIMS + 1} tries the path is still not sure to stay clear "
                f"for {clear_for(step) / 3600.0:g} h"
            )
        self._trims += 1
        cockpit.warn(f"{step.label()} is not yet on a path that stays clear, and tries again")
        parameters, start = cockpit.parameters(), (yield from self._start_of_trim())
        again = yield from plan_step(
            parameters, step, start, Choices(), cockpit.tempo(), start.time
        )
        path = yield from planned_path(
            parameters, step, again, UNDER_WAY, False, cockpit.estimate().uncertainty
        )
        objection = yield from judge(parameters, path)
        if objection:
            raise Refusal(objection)
        return again

    def _is_last_to_correct(self) -> bool:
        following = self._step.next_kind
        return following is None or following.only_coasts

    def _settled_at(self) -> float:
        frame = self._cockpit.tempo().frame
        return self._burner.free_at() + max(_SETTLING_SECONDS, SETTLING_FRAMES * frame)

    def _settle(self, leg: Leg) -> Work[None]:
        """Trim a last burn that does not stop the chaser, since no later step will."""
        gaps = leg_gaps(self._cockpit.parameters(), leg, None)
        for _ in range(_MOST_STOPPING_TRIMS):
            if not (yield from self._steering.correct(leg, gaps, self._settled_at())):
                return

    def _seen_at(self, time: float) -> Work[State]:
        """The state at about this time, from a measurement that has seen every burn so far."""
        cockpit = self._cockpit
        # The frame that holds the time will do, so that the next step is not kept waiting.
        soonest = max(time - cockpit.tempo().frame, self._burner.free_at())
        yield from cockpit.measure_after(soonest, self._burner.watch)
        return (yield from coast_to(cockpit.parameters().body, cockpit.estimate().state, time))

    def _go_on_from(self, arrival: Arrival, last: Leg | None) -> Work[Plan | None]:
        """Check an arrival on the move. If the `last` leg is a free path, that can be rejoined."""
        cockpit, step = self._cockpit, self._step
        state, aim = (yield from self._seen_at(arrival.time)), step.kind.aim(step)
        if aim is not None and aim.is_pass:
            state = yield from nearest_pass(cockpit.parameters().body, state, arrival.point)
        miss = miss_of(step, arrival.point, state, cockpit.estimate())
        if last is not None and _is_free_path(last) and self._may_trim(miss):
            parameters, start = cockpit.parameters(), (yield from self._start_of_trim())
            duration = trim_time(parameters, last, start, miss.size, cockpit.tempo().frame)
            if start.time + duration < last.end.time:
                self._note_trim(miss)
                return (yield from back_to_path(parameters, last, start, duration))
        self._insist(miss)
        return None

    def _come_to_rest(self, stop: Leg, arrival: Arrival, velocity: Vec) -> Work[Plan | None]:
        """Check a stop at the cut-off of its last burn: first the speed, and then the place."""
        cockpit, steering, step = self._cockpit, self._steering, self._step
        gaps, trims = leg_gaps(cockpit.parameters(), stop, None), 0
        while True:
            rest = max(arrival.time, self._burner.free_at())
            if self._is_last_to_correct() and self._has_errors():
                yield from cockpit.measure_after(max(rest, self._settled_at()), self._burner.watch)
            state = yield from self._seen_at(rest)
            speed = speed_of(cockpit.parameters(), step, velocity, state, cockpit.estimate())
            wanted = speed.is_doubtful() or self._is_worth_polishing(stop, speed)
            if trims == _MOST_STOPPING_TRIMS or not wanted:
                break
            if not (yield from steering.correct(stop, gaps, cockpit.now())):
                break
            trims += 1
        miss = miss_of(step, arrival.point, state, cockpit.estimate())
        is_first_try_at_the_end = self._trims == 0 and self._is_last_to_correct()
        if self._may_trim(miss) or (is_first_try_at_the_end and miss.is_untidy(_LEAST_UNTIDY)):
            self._note_trim(miss)
            start, frame = (yield from self._start_of_trim()), cockpit.tempo().frame
            return (
                yield from back_to_rest(cockpit.parameters(), stop, start, arrival.point, frame)
            )
        self._insist(miss)
        self._insist(speed)
        return None

    def _has_errors(self) -> bool:
        errors = self._cockpit.parameters().errors
        return errors.thrust_scale > 0.0 or errors.pointing > 0.0

    def _is_worth_polishing(self, stop: Leg, speed: Shortfall) -> bool:
        """Whether a speed that is within tolerance stands out, with no later step to remove it."""
        parameters, estimate = self._cockpit.parameters(), self._cockpit.estimate()
        state = estimate.state
        burn = parameters.vehicle.impulse(state.time, (speed.size, 0.0, 0.0))
        stands_out = is_worth_firing(parameters, stop, state, estimate.uncertainty, burn)
        return stands_out and self._is_last_to_correct() and self._has_errors()

    def _may_trim(self, miss: Shortfall) -> bool:
        return miss.is_doubtful() and self._trims < _MOST_TRIMS

    def _start_of_trim(self) -> Work[State]:
        cockpit = self._cockpit
        time = cockpit.time_for(_TRIM_WORK) + _TRIM_FRAMES * cockpit.tempo().frame
        return coast_to(cockpit.parameters().body, cockpit.estimate().state, time)

    def _note_trim(self, miss: Shortfall) -> None:
        self._trims += 1
        self._cockpit.warn(f"{self._step.label()} is {miss.size:.2f} m from its aim, and goes back")

    def _insist(self, shortfall: Shortfall) -> None:
        is_pulses_fault = self._burner.is_pulsing and self._cockpit.is_exact()
        shortfall.insist("minimum pulse" if is_pulses_fault else "arrival")


def _is_free_path(leg: Leg) -> bool:
    """Whether the leg's burn puts the chaser on a path that it is then to follow unaided."""
    return not leg.is_steered() and not leg.is_coast()
