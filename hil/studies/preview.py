"""The flight code's own judgement of a scenario, made from its nominal start."""

from fsw.astro.work import Work
from fsw.guidance.piloting.mission import MissionPlan, plan_mission
from fsw.guidance.piloting.search import Outset
from fsw.model.state import State
from fsw.safety.path import NOMINAL
from fsw.tasks.config import FlightConfig
from hil.scenario.schema import Scenario
from hil.scenario.start import initial_states


def nominal_start(scenario: Scenario) -> State:
    target, chaser = initial_states(scenario)
    return State(0.0, *target, *chaser, scenario.chaser.mass_kg)


def preview(config: FlightConfig, start: State) -> Work[MissionPlan]:
    outset = Outset(start, 0.0, NOMINAL, False)
    return plan_mission(config.parameters, config.tempos, config.steps, outset, config.has_preview)
