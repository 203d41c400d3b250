"""Solves a burn early enough for its ignition, and puts it to the gate."""

from typing import Final

from fsw.astro.vector import norm, unit
from fsw.astro.work import Work
from fsw.guidance.piloting.aiming import solve_burn
from fsw.guidance.piloting.cockpit import Cockpit
from fsw.guidance.planning.corrections import (
    burn_seconds,
    is_worth_firing,
)
from fsw.guidance.planning.plan import SMALLEST_REPORTED_BURN, Leg, Refusal, SolverUse
from fsw.guidance.solvers.targeting import MAX_TARGETING_STEPS, CentredIgnition, Shot
from fsw.model.state import State, steps_until
from fsw.model.vehicle import Burn, Vehicle
from fsw.safety.forecast import WORK_PER_FORECAST_STEP
from fsw.safety.path import Arc, Gaps

_MAX_ATTEMPTS: Final = 6
# The gate follows a leg step by step. With J2 so does each Newton pass, where Kepler is one call.
_WORK_PER_BURN: Final = 300.0
_WORK_PER_STEP: Final = 4.0
_WORK_PER_STEP_WITH_J2: Final = 24.0
_SHORT_FORECAST_STEPS: Final = 6.0
# A burn is centred on its time: half of it comes before, and it may be longer than planned.
_BURN_BEFORE_CENTRE: Final = 0.6
_SPARE_FRAMES: Final = 3.0
_NEGLIGIBLE_MISS: Final = 1e-3  # m


class Burner:
    """Solves and fires one burn after another.

    burn          the last one that was fired
    watch         the arc that the monitor follows until the next
    is_on_course  the last one was fired just as it was solved, and reaches its point
    is_pulsing    some burn has been dropped or lengthened for the minimum pulse
    """

    def __init__(self, cockpit: Cockpit) -> None:
        self._cockpit: Final = cockpit
        self.burn: Burn | None = None
        self.watch: Arc | None = None
        self.is_on_course = False
        self.is_pulsing = False

    def free_at(self) -> float:
        """When the last burn ends, and sensors that were turned away for it can see again."""
        burn = self.burn
        if burn is None:
            return 0.0
        parameters = self._cockpit.parameters()
        return (
            burn.end + parameters.vehicle.slew
            if burn.engine and parameters.errors.sensors
            else burn.end
        )

    def soonest(self) -> float:
        """When a simple burn could begin, if it were solved now."""
        return max(self._cockpit.time_for(_WORK_PER_BURN), self.free_at())

    def _work_to_solve(self, leg: Leg, state: State) -> float:
        """About how much work it takes to solve and check a burn for the rest of a leg."""
        body = self._cockpit.parameters().body
        per_step = _WORK_PER_STEP_WITH_J2 if body.j2 and leg.is_steered() else _WORK_PER_STEP
        steps = steps_until(body, state, leg.end.time)
        if self._cockpit.parameters().errors.sensors:
            per_step, steps = per_step + WORK_PER_FORECAST_STEP, steps + _SHORT_FORECAST_STEPS
        return _WORK_PER_BURN + steps * per_step

    def _turning_time(self, lit: Vehicle) -> float:
        """How long before its ignition a burn must be released."""
        cockpit = self._cockpit
        return cockpit.parameters().vehicle.slew + cockpit.tempo().frame if lit.is_engine else 0.0

    def solve(
        self, leg: Leg, gaps: Gaps, time: float, opening: bool, stop: Leg | None
    ) -> Work[Shot | None]:
        """Solve for an ignition far enough ahead that the answer is in time. None if too late."""
        cockpit, tempo = self._cockpit, self._cockpit.tempo()
        work = self._work_to_solve(leg, leg.start if opening else cockpit.estimate().state)
        lead = tempo.seconds_for(work) + _SPARE_FRAMES * tempo.frame
        if opening:
            lead += _BURN_BEFORE_CENTRE * burn_seconds(cockpit.parameters(), leg)
        lit = cockpit.parameters().vehicle
        lit = lit.firing(leg.burn) if opening else lit
        lead += self._turning_time(lit)
        yield from cockpit.sleep_until(max(time - lead, self.free_at()), self.watch)
        self.watch, self.is_on_course = Arc(None, leg.end.time, gaps, leg.corridor), False
        for _ in range(_MAX_ATTEMPTS):
            parameters, estimate = cockpit.parameters(), cockpit.estimate()
            lit = (parameters.vehicle.engine if lit.is_engine else None) or parameters.vehicle
            vehicle, turning = lit.scaled(estimate.thrust_scale), self._turning_time(lit)
            ignition = CentredIgnition(vehicle, time, cockpit.time_for(work) + turning)
            if not opening and leg.is_steered() and ignition.earliest > leg.end.time - tempo.frame:
                return None
            shot = yield from solve_burn(parameters, leg, estimate.state, ignition, opening, stop)
            cockpit.count(SolverUse("targeting", shot.iterations, MAX_TARGETING_STEPS))
            if lit.for_delta_v(shot.burn.dv) is not lit:  # it has come out too large for thrusters
                lit = lit.for_delta_v(shot.burn.dv)
            elif cockpit.now() + turning <= shot.burn.start:
                return shot
            else:
                work *= 2.0
        raise Refusal(
            f"time to solve: the burn due at t = {time:.1f} s could not be solved in time"
        )

    def fire(self, leg: Leg, gaps: Gaps, shot: Shot, is_planned: bool) -> Work[str]:
        """Fire a solved burn, unless it is too small. Gives the gate's objection, or ""."""
        cockpit, burn = self._cockpit, shot.burn
        parameters, estimate = cockpit.parameters(), cockpit.estimate()
        state, shortest = estimate.state, parameters.vehicle.min_pulse
        if not is_planned and not is_worth_firing(
            parameters, leg, state, estimate.uncertainty, burn
        ):
            return ""
        self.is_on_course = burn.duration >= shortest and shot.unsteered < _NEGLIGIBLE_MISS
        self.is_pulsing = self.is_pulsing or burn.duration < shortest
        if burn.duration <= 0.5 * shortest:
            if is_planned and norm(leg.burn.dv) > SMALLEST_REPORTED_BURN:
                cockpit.skip(burn)
            return ""
        if burn.duration < shortest:
            vehicle = parameters.vehicle.scaled(estimate.thrust_scale)
            burn = vehicle.timed_burn(burn.start, shortest, unit(burn.dv), state.mass)
        arc = Arc(burn, max(leg.end.time, burn.end), gaps, leg.corridor)
        objection = yield from cockpit.fire(arc)
        if not objection:
            self.burn, self.watch = burn, arc
        return objection
