"""Planning a scenario from Python. Heavy imports wait until a plan needs them."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from fsw.plugins.loading import PluginSource
from hil.api.arguments import Folder, Overrides, ScenarioSource, checked_out, checked_scenario
from hil.api.results import PlanResult, SweepResult

if TYPE_CHECKING:
    from hil.results.arrays import Table


def plan(
    scenario: ScenarioSource,
    *,
    overrides: Overrides = (),
    plugins: Sequence[PluginSource] = (),
    out: Folder | None = None,
) -> PlanResult:
    """Plan a scenario's burns from its nominal values, without flying them, as `hil plan` does.

    The arguments are those of `run`. Bad input raises ValueError. A plan that is refused is
    returned with ok False, and summary["reason"] says why.
    """
    from hil.results.folder import create_folder, write_summary
    from hil.results.formats import STAMP
    from hil.studies.plan import plan_scenario

    folder, loaded = checked_out(out), checked_scenario(scenario, overrides, plugins)
    # By way of JSON, so that its vectors are lists, as the command's and the folder's are.
    summary = json.loads(json.dumps(plan_scenario(loaded)))
    if folder is not None:
        write_summary(create_folder(folder, loaded), STAMP | summary)
    return plan_result(summary)


def plan_result(summary: dict[str, Any]) -> PlanResult:
    burns = [
        burn
        | _by_axis("dv{}_m_s", burn["dv_m_s"])
        | _by_axis("dv{}_vvlh_m_s", burn["dv_vvlh_m_s"])
        | {"delta_v_m_s": math.hypot(*burn["dv_m_s"])}
        for burn in summary["burns"]
    ]
    steps = [
        step | _by_axis("end_{}_m", step["end_r_m"]) | _by_axis("end_v{}_m_s", step["end_v_m_s"])
        for step in summary["steps"]
    ]
    return PlanResult(summary, _table(burns, _BURN_COLUMNS), _table(steps, _STEP_COLUMNS))


def sweep_result(summary: dict[str, Any]) -> SweepResult:
    from hil.studies.sweep import MEASURES

    columns = [*summary["axes"], *MEASURES]
    types = {name: object if name in ("status", "reason") else float for name in columns}
    return SweepResult(summary, _table(summary["cells"], types))


def _by_axis(pattern: str, values: Sequence[Any]) -> dict[str, Any]:
    return {pattern.format(axis): value for axis, value in zip("xyz", values, strict=True)}


_BURN_COLUMNS = {
    "t_s": float,
    "step": int,
    "delta_v_m_s": float,
    **_by_axis("dv{}_m_s", [float] * 3),
    **_by_axis("dv{}_vvlh_m_s", [float] * 3),
    "missed_range_m": float,
    "missed_enters_keep_out": bool,
    "under_pulse": bool,
}
_STEP_COLUMNS = {
    "step": int,
    "kind": object,
    "group": object,
    "end_s": float,
    **_by_axis("end_{}_m", [float] * 3),
    **_by_axis("end_v{}_m_s", [float] * 3),
    "delta_v_m_s": float,
}


def _table(rows: list[dict[str, Any]], types: dict[str, Any]) -> Table:
    """A number that is null becomes NaN."""
    import numpy as np

    return {name: np.array([row[name] for row in rows], kind) for name, kind in types.items()}
