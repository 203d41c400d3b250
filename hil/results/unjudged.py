"""What can still be said of a run that was stored without a verdict, as release 0.1.0 did."""

from typing import Any

from fsw.tasks.config import FlightConfig
from hil.results.arrivals import missed_distance
from hil.results.verdict import ending_checks

NOT_JUDGED = "only the status, the keep-out, the floor and the last miss could be checked"


def derived_checks(run: dict[str, Any], mission: FlightConfig) -> list[str]:
    """The checks that a run's stored figures show it to have failed. It may have failed more."""
    errors = run.get("errors", [run["reason"]] if run["reason"] else [])
    lines = ending_checks(run["status"], run["reason"], errors)
    if run["keep_out_violation"]:
        lines.append(f"entered the keep-out: the range fell to {run['min_range_m']:.3f} m")
    lowest, floor = run["min_altitude_m"], mission.parameters.limits.min_altitude
    if lowest is not None and lowest < floor:
        lines.append(
            f"went under the altitude floor: the altitude fell to {lowest / 1e3:.3f} km, "
            f"and the floor is {floor / 1e3:g} km"
        )
    # The stored miss is that of the last step that could have an aim point.
    last = next((step for step in reversed(mission.steps) if step.kind.arrives), None)
    if run["status"] == "complete" and run["miss_m"] is not None and last is not None:
        aim = last.kind.aim(last)
        if aim is not None:
            verb = "passed" if aim.is_pass else "arrived"
            lines += missed_distance(last, aim.point, run["miss_m"], verb)
    return lines


def with_verdict(run: dict[str, Any], mission: FlightConfig) -> dict[str, Any]:
    """A stored summary with a verdict's keys. `passed` is None unless a failure can be shown."""
    if "passed" in run:
        return run
    failed = derived_checks(run, mission)
    return run | {
        "passed": False if failed else None,
        "failed_checks": failed,
        "warnings": [f"this run was stored without a verdict, so {NOT_JUDGED}"],
    }
