"""The flight code's own judgement of a scenario, made from its nominal start."""

from itertools import product

from fsw.astro.frames import vvlh_axes
from fsw.astro.vector import add_scaled
from fsw.astro.work import Work, finish
from fsw.guidance.piloting.mission import MissionPlan, plan_mission
from fsw.guidance.piloting.search import Outset
from fsw.model.sensors import first_wait
from fsw.model.state import State
from fsw.safety.forecast import first_uncertainty
from fsw.safety.path import NOMINAL
from fsw.tasks.config import FlightConfig
from hil.scenario.schema import Scenario
from hil.scenario.start import initial_states


def nominal_start(scenario: Scenario) -> State:
    target, chaser = initial_states(scenario)
    return State(0.0, *target, *chaser, scenario.chaser.mass_kg)


def preview(config: FlightConfig, start: State) -> Work[MissionPlan]:
    known, ready = None, 0.0
    if config.sensors:
        known = first_uncertainty(config.parameters, config.prior, start)
        ready = first_wait(config.sensors) or 0.0
    outset = Outset(start, ready, NOMINAL, False, known)
    return plan_mission(config.parameters, config.tempos, config.steps, outset, config.has_preview)


def out_of_reach(scenario: Scenario, config: FlightConfig, start: State) -> str:
    """Why a vehicle could not make a first step's pass from a start that is one sigma off, or "".

    A pass is steered on its small thrusters, however large a main engine the scenario gives it.
    """
    errors, first = scenario.errors, config.steps[0]
    aim, by_r, by_v = first.kind.aim(first), errors.initial_position_m, errors.initial_velocity_m_s
    if config.airframe is None or aim is None or not aim.is_pass or by_r == by_v == 0.0:
        return ""
    for way, sign in product(vvlh_axes(start.target_r, start.target_v), (1.0, -1.0)):
        r, v = add_scaled(start.r, way, sign * by_r), add_scaled(start.v, way, sign * by_v)
        moved = State(start.time, start.target_r, start.target_v, r, v, start.mass)
        result = finish(preview(config, moved))
        if result.refused is not None:
            return (
                f"{result.refused.label()}: {result.reason}, from a start that is off by "
                "errors.initial_position_m and initial_velocity_m_s; a vehicle steers a pass on "
                "its thrusters alone"
            )
    return ""
