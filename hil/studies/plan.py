"""A scenario's impulsive plan, made by the flight code from the nominal start."""

import re
from typing import Any

from fsw.astro.frames import vvlh_axes
from fsw.astro.matrix import apply
from fsw.astro.vector import norm
from fsw.astro.work import finish
from fsw.guidance.piloting.mission import MissionPlan
from fsw.guidance.piloting.search import Attempt
from fsw.guidance.planning.cures import with_hint
from fsw.guidance.planning.plan import SMALLEST_REPORTED_BURN, Leg, Plan
from fsw.guidance.planning.step import Step
from fsw.model.parameters import Parameters
from fsw.model.state import coast_to
from fsw.safety.free_drift import drift
from hil.results.plugins import plugin_record
from hil.scenario.schema import Scenario
from hil.scenario.uplink import as_uplinked
from hil.scenario.vehicle import airframe_of
from hil.studies.advice import explain
from hil.studies.expected_navigation import errors_at_burns
from hil.studies.exposure import drift_seconds, exposures
from hil.studies.preview import nominal_start, out_of_reach, preview
from hil.studies.thruster_failures import failure_survey

_PATH_POINTS = 200


def plan_scenario(scenario: Scenario, in_full: bool = True) -> dict[str, Any]:
    """The plan as `hil plan --json` gives it. If it is refused, it is that of the steps before.

    Only `in_full` has what costs more than the plan: missed burns, exposure, navigation's
    errors, thruster failures, and a cure.
    """
    config, start = as_uplinked(scenario), nominal_start(scenario)
    parameters = config.parameters
    result = finish(preview(config, start))
    planned = list(zip(config.steps, result.plans, result.attempts, strict=False))
    burns = [burn for step, plan, _ in planned for burn in _burns(parameters, step, plan, in_full)]
    if config.sensors and in_full:
        for burn, errors in zip(burns, errors_at_burns(config, result.plans), strict=True):
            burn["navigation"] = errors
    airframe = airframe_of(scenario) if in_full else None
    end = result.plans[-1].end() if result.plans else start
    reason, offending = "", None
    if result.refused is not None:
        reason = (
            explain(scenario, config, result)
            if in_full
            else with_hint(parameters, result.refused, result.reason)
        )
        if in_full and result.offending is not None:
            offending = _offending(parameters, result.refused, result.offending, result.reason)
    else:
        reason = out_of_reach(scenario, config, start)
    return {
        "scenario": scenario.name,
        "status": "refused" if result.refused or reason else "ok",
        "reason": reason,
        "epoch": scenario.epoch.isoformat().replace("+00:00", "Z"),
        "mu": parameters.body.mu,
        "chaser": [*start.r, *start.v],
        "target": [*start.target_r, *start.target_v],
        "burns": burns,
        "steps": [_step(*each) for each in planned],
        "delta_v_m_s": sum((norm(burn["dv_m_s"]) for burn in burns), 0.0),
        "fuel_kg": start.mass - end.mass,
        "end_s": end.time,
        "offending": offending,
        "plugins": plugin_record(scenario.plugins),
        "unplanned": [
            {"step": step.index, "kind": step.kind.name, "group": step.group}
            for step in result.unplanned
        ],
        "caveat": _caveat(result.unplanned) if result.unplanned else "",
        **(_exposure(parameters, result) if in_full else {}),
        **({} if airframe is None else {"vehicle": failure_survey(airframe)}),
    }


def _exposure(parameters: Parameters, result: MissionPlan) -> dict[str, Any]:
    """A mission that is planned only in part is not known to be unexposed."""
    spans = exposures(parameters, result.plans)
    is_whole = result.refused is None and not result.unplanned
    return {
        "exposed": True if spans else False if is_whole else None,
        "exposure_hours": drift_seconds(parameters) / 3600.0,
        "exposures": spans,
    }


def _caveat(unplanned: list[Step]) -> str:
    law, *later = unplanned
    also = f", nor the {len(later)} steps after it" if len(later) > 1 else ", nor the step after it"
    return (
        f"{law.label()} is a law, and cannot be planned{also if later else ''}. Its path, burns, "
        "fuel and duration are unknown until it is flown, and so is whether the gate will stop it. "
        "Only its start is checked, and the totals end there."
    )


def _burns(parameters: Parameters, step: Step, plan: Plan, in_full: bool) -> list[dict[str, Any]]:
    return [
        _burn(parameters, step, leg) | (_if_missed(parameters, leg) if in_full else {})
        for leg in plan.legs
        if leg.fires()
    ]


def _burn(parameters: Parameters, step: Step, leg: Leg) -> dict[str, Any]:
    least = parameters.vehicle.least_delta_v(leg.before.mass)
    return {
        "t_s": leg.start.time,
        "dv_m_s": leg.burn.dv,
        "dv_vvlh_m_s": apply(vvlh_axes(leg.before.r, leg.before.v), leg.burn.dv),
        "step": step.index,
        "under_pulse": not leg.burn.motor
        and SMALLEST_REPORTED_BURN < norm(leg.burn.dv) <= 0.5 * least,
    }


def _if_missed(parameters: Parameters, leg: Leg) -> dict[str, Any]:
    missed = finish(drift(parameters, leg.before, None, drift_seconds(parameters), False))
    return {"missed_range_m": missed.least_range, "missed_enters_keep_out": missed.clearance < 0.0}


def _step(step: Step, plan: Plan, attempt: Attempt) -> dict[str, Any]:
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
        "passed_over": attempt.passed_over,
    }


def _offending(parameters: Parameters, step: Step, plan: Plan, reason: str) -> dict[str, Any]:
    """The refused step's burns and path, with a point at the time that the refusal names."""
    named = re.search(r"at t = ([\d.]+) s", reason)
    began, breach = plan.legs[0].start.time, float(named[1]) if named else None
    end = max(plan.end().time, breach or 0.0)  # a run-out goes on past the plan's end
    times = {began + (end - began) * index / _PATH_POINTS for index in range(_PATH_POINTS + 1)}
    path, ahead = [], list(reversed(plan.legs))
    state = ahead.pop().start
    for time in sorted(times if breach is None else times | {breach}):
        while ahead and ahead[-1].start.time <= time:
            state = ahead.pop().start
        state = finish(coast_to(parameters.body, state, time))
        path.append({"t_s": time, "r_m": state.vvlh()[0], "range_m": state.range()})
    return {
        "step": step.index,
        "kind": step.kind.name,
        "t_s": breach,
        "burns": _burns(parameters, step, plan, False),
        "path": path,
    }
