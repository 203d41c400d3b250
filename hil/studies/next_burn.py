"""When a run in flight will next burn, as far as the bench can know it.

The flight computer sends a burn only just before it starts. Anything further ahead comes from a
plan that the bench makes from the run's true start, and only while the flight keeps to that plan.
"""

import math
import time
from typing import Literal, NamedTuple

from fsw.astro.vector import norm
from fsw.astro.work import Job
from fsw.guidance.piloting.mission import plan_mission
from fsw.guidance.piloting.search import Outset
from fsw.guidance.planning.plan import Plan
from fsw.guidance.steps.catalogue import KINDS
from fsw.link.codec import decode
from fsw.link.messages import ACTIVE, MOTOR, THRUSTER, Answer, Goal
from fsw.model.state import State
from fsw.model.vehicle import Vehicle
from fsw.safety.path import NOMINAL
from fsw.tasks.config import FlightConfig
from hil.bench.setup import build_rig
from hil.results.batch import Batch
from hil.scenario.schema import Scenario
from hil.scenario.uplink import as_uplinked
from hil.truth.sample import Sample

_LONGEST_PLANNING_S = 2.0
_WORK_AT_ONCE = 1000
# How far a flight may be from its plan's times, beside some frames and the length of a burn.
_SLACK_S = 30.0
_SLACK_FRAMES = 5
# A short burn may be over this long before it was to start.
_EARLY_S = 3.0


class Outlook(NamedTuple):
    """What is known of the next burn. `in_s` is the wait for a commanded or a planned one."""

    state: Literal["burning", "commanded", "planned", "none planned", "unknown"]
    in_s: float = 0.0


class _PlannedBurn(NamedTuple):
    step: int
    start: float
    duration: float


def _plans_of(config: FlightConfig, start: Sample) -> list[Plan]:
    """Plan the steps before the first plug-in, or none of them if that takes long.

    A plug-in is never called from here, since a call could change what it does in flight.
    """
    own = [step.index for step in config.steps if step.kind.name not in KINDS]
    steps = config.steps[: min(own, default=len(config.steps))]
    state = State(0.0, start.target_r, start.target_v, start.r, start.v, start.mass)
    outset = Outset(state, 0.0, NOMINAL, False)
    job = Job(plan_mission(config.parameters, config.tempos, steps, outset, config.has_preview))
    deadline = time.monotonic() + _LONGEST_PLANNING_S
    while time.monotonic() < deadline:
        if (mission := job.advance(_WORK_AT_ONCE)) is not None:
            return mission.plans if mission.refused is None else []
    return []


def _burns_of(plan: Plan, step: int, vehicle: Vehicle) -> list[_PlannedBurn]:
    """Those that are large enough to fire. Each is centred on its impulse, within its step."""
    burns = []
    for leg in plan.legs:
        size, mass = norm(leg.burn.dv), leg.before.mass
        if leg.fires() and (leg.burn.motor or size > 0.5 * vehicle.least_delta_v(mass)):
            duration = leg.burn.duration if leg.burn.motor else vehicle.burn_time(mass, size)
            start = max(leg.start.time - 0.5 * duration, plan.legs[0].start.time)
            burns.append(_PlannedBurn(step, start, duration))
    return burns


class NextBurn:
    """Follows a run's batches. It plans when it is made, so that the flight is not held up."""

    def __init__(self, scenario: Scenario, seed: int) -> None:
        config = as_uplinked(scenario)
        self._plans = _plans_of(config, build_rig(scenario, seed).world.now)
        self._is_whole = len(self._plans) == len(config.steps)
        self._slacks = [_SLACK_S + _SLACK_FRAMES * tempo.frame for tempo in config.tempos]
        self._planned = [
            burn
            for step, plan in enumerate(self._plans)
            for burn in _burns_of(plan, step, config.parameters.vehicle)
        ]
        self._is_on_plan = True
        self._step, self._step_began = 0, 0.0
        self._now, self._is_coasting = 0.0, True
        self._commanded: list[tuple[float, float]] = []
        self._fired_until = -math.inf

    def follow(self, batch: Batch) -> None:
        self._now, self._is_coasting = batch.truth.time, batch.is_coasting
        for start, duration, *_ in batch.tables["burns"]:
            self._fired_until = start + duration
        for when, step, _ in batch.tables["timeline"]:
            if step > self._step:
                self._begin(step, when)
        for message in map(decode, batch.packets):
            if isinstance(message, Answer):
                self._note_answer(message)
            elif isinstance(message, Goal):
                self._note_goal(message)
        self._commanded = [(start, end) for start, end in self._commanded if end > self._now]

    def outlook(self) -> Outlook:
        # A long burn is a train of commands, and between two frames the next has yet to come.
        if math.isclose(self._fired_until, self._now, rel_tol=1e-12):
            return Outlook("burning")
        if not self._is_coasting:
            wait = min((start - self._now for start, _ in self._commanded), default=0.0)
            return Outlook("commanded", wait) if wait > 0.0 else Outlook("burning")
        if not self._is_on_plan:
            return Outlook("unknown")
        burn = next(filter(self._is_to_come, self._planned), None)
        if burn is None:
            return Outlook("none planned" if self._is_whole else "unknown")
        if self._now > burn.start + burn.duration + self._slacks[burn.step]:
            return Outlook("unknown")  # it was skipped, or something holds it up
        return Outlook("planned", max(burn.start - self._now, 0.0))

    def _is_to_come(self, burn: _PlannedBurn) -> bool:
        if burn.step != self._step:
            return burn.step > self._step
        return self._fired_until <= max(burn.start - _EARLY_S, self._step_began)

    def _begin(self, step: int, when: float) -> None:
        self._step, self._step_began = step, when
        if step < len(self._plans):
            closing = [burn.duration for burn in self._planned if burn.step == step - 1][-1:]
            slack = self._slacks[step - 1] + sum(closing)
            self._is_on_plan &= abs(when - self._plans[step - 1].end().time) <= slack

    def _note_answer(self, answer: Answer) -> None:
        if answer.mode > ACTIVE:  # a step that is taken up again is planned anew
            self._is_on_plan = False
        if answer.actuator in (THRUSTER, MOTOR):
            start = answer.start_ns / 1e9
            self._commanded.append((start, start + answer.duration_ns / 1e9))

    def _note_goal(self, goal: Goal) -> None:
        """A step that means to arrive at another time has another plan."""
        arrival = self._plans[goal.step].arrival if goal.step < len(self._plans) else None
        if arrival is not None:
            self._is_on_plan &= abs(goal.time_ns / 1e9 - arrival.time) <= self._slacks[goal.step]
