"""The flight code's own judgement of a scenario, made from its nominal start."""

from fsw.astro.work import Work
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
