"""A scenario's impulsive plan, made by the flight code from the nominal start."""

from typing import Any

from fsw.astro.frames import vvlh_axes
from fsw.astro.matrix import apply
from fsw.astro.vector import norm
from fsw.astro.work import finish
from fsw.guidance.planning.plan import Leg, Plan
from fsw.guidance.planning.planner import SMALLEST_BURN, plan_mission
from fsw.guidance.planning.step import Step
from fsw.model.state import State
from fsw.model.uncertainty import unfiltered
from fsw.safety.free_drift import drift
from fsw.tasks.config import FlightConfig
from hil.results.plugins import plugin_record
from hil.scenario.schema import Scenario
from hil.scenario.start import initial_states
from hil.scenario.uplink import as_uplinked

_REPORTED_PASSIVE_TIME = 86400.0


def plan_scenario(scenario: Scenario, missed_burns: bool = True) -> dict[str, Any]:
    config = as_uplinked(scenario)
    parameters = config.parameters
    target, chaser = initial_states(scenario)
    start = State(0.0, *target, *chaser, scenario.chaser.mass_kg)
    known = unfiltered(parameters.errors, start.range())
    result = finish(plan_mission(parameters, config.steps, start, known))
    planned = [] if result.refused else list(zip(config.steps, result.plans, strict=False))
    burns: list[dict[str, Any]] = [
        _burn(step, leg) | (_if_missed(config, leg) if missed_burns else {})
        for step, plan in planned
        for leg in plan.legs
        if norm(leg.burn.dv) > SMALLEST_BURN
    ]
    end = planned[-1][1].end() if planned else start
    return {
        "scenario": scenario.name,
        "status": "refused" if result.refused else "ok",
        "reason": f"{result.refused.label()}: {result.reason}" if result.refused else "",
        "epoch": scenario.epoch.isoformat().replace("+00:00", "Z"),
        "mu": parameters.body.mu,
        "chaser": [*chaser.r, *chaser.v],
        "target": [*target.r, *target.v],
        "burns": burns,
        "steps": [_step(step, plan) for step, plan in planned],
        "delta_v_m_s": sum((norm(burn["dv_m_s"]) for burn in burns), 0.0),
        "fuel_kg": start.mass - end.mass,
        "end_s": end.time,
        "plugins": plugin_record(scenario.plugins),
        "unplanned": [
            {"step": step.index, "kind": step.kind.name, "group": step.group}
            for step in result.unplanned
        ],
        "caveat": _caveat(result.unplanned) if result.unplanned else "",
    }


def _caveat(unplanned: list[Step]) -> str:
    law, *later = unplanned
    also = f", nor the {len(later)} steps after it" if len(later) > 1 else ", nor the step after it"
    return (
        f"{law.label()} is a law, and cannot be planned{also if later else ''}. Its path, burns, "
        "fuel and duration are unknown until it is flown, and so is whether the gate will stop it. "
        "Only its start is checked, and the totals end there."
    )


def _if_missed(config: FlightConfig, leg: Leg) -> dict[str, float]:
    seconds = config.parameters.limits.passive_time or _REPORTED_PASSIVE_TIME
    return {
        "missed_range_m": finish(
            drift(config.parameters, leg.before, None, seconds, False)
        ).least_range
    }


def _burn(step: Step, leg: Leg) -> dict[str, Any]:
    return {
        "t_s": leg.start.time,
        "dv_m_s": leg.burn.dv,
        "dv_vvlh_m_s": apply(vvlh_axes(leg.before.r, leg.before.v), leg.burn.dv),
        "step": step.index,
    }


def _step(step: Step, plan: Plan) -> dict[str, Any]:
    r, v = plan.end().vvlh()
    return {
        "step": step.index,
        "kind": step.kind.name,
        "group": step.group,
        "end_s": plan.end().time,
        "end_r_m": r,
        "end_v_m_s": v,
        "delta_v_m_s": sum(norm(leg.burn.dv) for leg in plan.legs),
        "notes": plan.notes,
    }
