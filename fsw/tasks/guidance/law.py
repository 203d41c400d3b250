"""Flies a user's law: once a period, ask it for a burn, and put that to the gate."""

import math
from typing import Final

from fsw.astro.frames import vvlh_axes
from fsw.astro.matrix import apply_transposed
from fsw.astro.vector import Vec, norm, unit
from fsw.astro.work import Work
from fsw.guidance.piloting.arrival import miss_of, speed_of
from fsw.guidance.planning.plan import Arrival, Refusal
from fsw.guidance.planning.tolerance import rest_speed
from fsw.link.messages import INFO
from fsw.model.state import coast_to
from fsw.model.vehicle import Burn
from fsw.plugins.declaration import Plugin
from fsw.plugins.situation import Caller
from fsw.runtime.clock import to_ns, to_seconds, whole_frames
from fsw.safety.path import Arc, even_gaps
from fsw.tasks.guidance.base import GuidanceTask
from fsw.tasks.records import RecordPublisher
from fsw.tasks.task import Wiring
from fsw.tasks.topics import ARRIVAL, SKIPPED_BURN

# The next step needs time to be planned, in which the chaser coasts.
_HAND_OVER_SECONDS: Final = 60.0
_HAND_OVER_FRAMES: Final = 8


class LawTask(GuidanceTask):
    def __init__(self, plugin: Plugin, wiring: Wiring) -> None:
        super().__init__(wiring)
        self._plugin: Final = plugin
        self._config: Final = wiring.config
        self._records: Final = RecordPublisher(wiring)
        self._arrivals: Final = wiring.publisher(ARRIVAL)
        self._skipped_burns: Final = wiring.publisher(SKIPPED_BURN)
        self._fired = 0
        self._cut = 0
        self._skipped = 0

    def script(self) -> Work[None]:
        step, frame_ns = self.order.step, self.order.frame_ns
        period_ns = whole_frames(step.number("period_s"), frame_ns) * frame_ns
        period, timeout = to_seconds(period_ns), step.number("timeout_s")
        deadline_ns = self.now_ns + to_ns(timeout)
        given = self._plugin.arguments_from(step)
        law = Caller(self._plugin, given, self.parameters.body, self.now(), self._records.record)
        self._fired = self._cut = self._skipped = 0
        while (wanted := law.wanted_burn(self.estimate.state, period)) is not None:
            next_call_ns = self.now_ns + period_ns
            if self.now_ns < deadline_ns:
                burn = self._burn_for(wanted, period)
                end = max(to_seconds(next_call_ns), 0.0 if burn is None else burn.end)
                yield from self.clear(Arc(burn, end, even_gaps(period)), math.inf)
                if burn is not None:  # if the gate took some frames, it runs into the next period
                    self._fired += 1
                    next_call_ns = max(next_call_ns, self.cleared_at_ns() + to_ns(burn.duration))
                yield from self.sleep_until(to_seconds(min(next_call_ns, deadline_ns)), None)
            if next_call_ns > deadline_ns:
                raise Refusal(f"it is not done after its timeout_s of {timeout:g} s")
        yield from self._hand_over(period)

    def _burn_for(self, wanted: Vec, period: float) -> Burn | None:
        """As much of a VVLH delta-v as a period allows, starting now. None if it is too small."""
        state, vehicle = (
            self.estimate.state,
            self.parameters.vehicle.scaled(self.estimate.thrust_scale),
        )
        needed = vehicle.burn_time(state.mass, norm(wanted))
        if needed < vehicle.min_pulse or to_ns(needed) == 0:
            if norm(wanted) > 0.0:
                self._skipped += 1
                self._skipped_burns.publish(self.order, self.now_ns)
            return None
        duration = min(needed, max(period, vehicle.min_pulse))
        if duration < needed:
            self._cut += 1
        # The axes turn while the thrust does not, so it is aimed as they lie half way through.
        middle = self.at_once(coast_to(self.parameters.body, state, state.time + 0.5 * duration))
        direction = apply_transposed(vvlh_axes(middle.target_r, middle.target_v), unit(wanted))
        return vehicle.timed_burn(state.time, duration, direction, state.mass)

    def _hand_over(self, period: float) -> Work[None]:
        """End the step, if the gate agrees that it is safe to leave the chaser as it is."""
        yield from self.see()
        self._check_arrival()
        step, done_at = self.order.step, self.now()
        is_last = step.next_kind is None
        coast = Arc(
            None, done_at + (0.0 if is_last else self._time_to_hand_over()), even_gaps(period)
        )
        # A mission that ends on the move must not end on its way into the keep-out.
        yield from self.clear(coast, 0.0, run_out=is_last and not self._is_at_rest())
        aim = step.kind.aim(step)
        if aim is not None:
            self._arrivals.publish(Arrival(done_at, aim.point), self.now_ns)
        self.notify(
            INFO,
            f"{step.label()} is done: {self._fired} burns, {self._cut} of them cut to a period; "
            f"{self._skipped} skipped as under the minimum pulse",
        )
        self.finish(self.now(), self.now())

    def _time_to_hand_over(self) -> float:
        frame_ns = self._config.frame_ns(self._config.steps[self.order.step.index + 1])
        return max(_HAND_OVER_SECONDS, to_seconds(_HAND_OVER_FRAMES * frame_ns))

    def _is_at_rest(self) -> bool:
        state = self.estimate.state
        pulse = self.parameters.vehicle.least_delta_v(state.mass)
        return norm(state.vvlh()[1]) < rest_speed(self.estimate.uncertainty.velocity, pulse)

    def _check_arrival(self) -> None:
        """A law is its user's alone, so one that has missed is given up and not trimmed."""
        step, estimate = self.order.step, self.estimate
        aim, velocity = step.kind.aim(step), step.kind.end_velocity(step)
        if aim is not None:
            miss_of(step, aim.point, estimate.state, estimate).insist()
        if velocity is not None:
            speed_of(self.parameters, step, velocity, estimate.state, estimate).insist()
