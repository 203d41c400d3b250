"""Looks for a value that cures a refusal, by planning again with one key changed."""

import json
from functools import reduce
from typing import Any

from fsw.astro.work import Job
from fsw.guidance.piloting.mission import MissionPlan
from fsw.guidance.planning.cures import EITHER, LESS, MORE, cures, rule_of, with_hint
from fsw.guidance.planning.step import Step
from fsw.model.state import orbit_period
from fsw.tasks.config import FlightConfig
from hil.errors import InputError
from hil.scenario.loader import check_scenario
from hil.scenario.overrides import apply_overrides
from hil.scenario.schema import Scenario
from hil.scenario.uplink import as_uplinked
from hil.studies.preview import nominal_start, preview

# About a second in all. Each key may use half of what is left.
_MOST_WORK = 1_200_000
_FACTORS = {
    MORE: (1.2, 1.5, 2, 3, 5, 10, 30, 100),
    LESS: (0.8, 0.6, 0.4, 0.25, 0.1, 0.03, 0.01),
    EITHER: (1.15, 0.85, 1.3, 0.7, 1.5, 0.5, 2, 0.3, 3),
}


def explain(scenario: Scenario, config: FlightConfig, refusal: MissionPlan) -> str:
    """Why a plan is refused, and a value that would do, or else the likeliest key."""
    step = refusal.refused
    assert step is not None
    cure = _find_cure(scenario, config, step, refusal.reason)
    if not cure:
        return with_hint(config.parameters, step, refusal.reason)
    return f"{step.label()}: {refusal.reason}; {cure}"


def cure_for(scenario: Scenario) -> str:
    """A value that would let a refused scenario be planned. Empty if none is found, or needed."""
    config = as_uplinked(scenario)
    result = Job(preview(config, nominal_start(scenario))).advance(_MOST_WORK)
    if result is None or result.refused is None:
        return ""
    return _find_cure(scenario, config, result.refused, result.reason)


def _find_cure(scenario: Scenario, config: FlightConfig, step: Step, reason: str) -> str:
    work, in_part = _MOST_WORK, ""
    for key, values in _candidates(scenario, config, step, reason):
        kept_back = work // 2
        for value in map(json.dumps, values):
            result, spent = _plan_with(scenario, f"{key}={value}", work - kept_back)
            work -= spent
            if result is None:
                continue
            cure = f"{key} of {value} would do"
            if result.refused is None:
                return cure
            if result.refused.index > step.index and not in_part:
                in_part = f"{cure} for this step"
    return in_part


def _candidates(
    scenario: Scenario, config: FlightConfig, step: Step, reason: str
) -> list[tuple[str, list[Any]]]:
    """The keys to try, each with ever more different values."""
    candidates: list[tuple[str, list[Any]]] = []
    movers = [each for each in config.steps[: step.index + 1] if not each.kind.only_coasts]
    if rule_of(reason) == "keep-out" and movers and movers[-1].value("stop") is False:
        candidates.append((f"{movers[-1].where}stop", [True]))
    for key, way in cures(config.parameters, step, reason):
        if present := _present_value(scenario, config, step, key):
            candidates.append((key, [_scaled(present, factor) for factor in _FACTORS[way]]))
    return candidates


def _present_value(scenario: Scenario, config: FlightConfig, step: Step, key: str) -> Any:
    if key.startswith(step.where):
        # Of a step's keys, only the time of a transfer has no value until it is planned.
        quarter_orbit = 0.25 * orbit_period(config.parameters.body, nominal_start(scenario))
        value = step.value(key.removeprefix(step.where))
        return quarter_orbit if value is None else value
    value = reduce(getattr, key.split("."), scenario)
    # Of the others, only the floor has a default that depends on the body.
    return config.parameters.limits.min_altitude / 1e3 if value is None else value


def _scaled(value: Any, factor: float) -> Any:
    """A number or a point, times a factor, to two figures. A plug-in's key may be neither."""
    if isinstance(value, list):
        return [_scaled(each, factor) for each in value]
    if isinstance(value, str):
        return value
    rounded = float(f"{value * factor:.2g}")
    return int(rounded) if rounded.is_integer() else rounded


def _plan_with(scenario: Scenario, setting: str, work: int) -> tuple[MissionPlan | None, int]:
    """The plan with one setting changed, if that is valid and quick enough, and its work."""
    document = scenario.model_copy(update={"disperse": []}).resolved()
    apply_overrides(document, [setting])
    try:
        changed = check_scenario(document, scenario.name, plugins=scenario.plugins)
    except InputError:
        return None, 0
    job = Job(preview(as_uplinked(changed), nominal_start(changed)))
    return job.advance(work), job.spent
