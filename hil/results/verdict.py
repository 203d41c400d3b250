"""Whether a run or a campaign went well. Exit statuses and reports both follow this."""

from typing import Any


def is_ok(run: dict[str, Any]) -> bool:
    """Whether a run completed, with no error on the way."""
    return run["status"] == "complete" and not run.get("errors")


def run_verdict(run: dict[str, Any]) -> str:
    switched_off = run["status"] == "complete" and not is_ok(run)
    return str(run["status"]) + (", but a task was switched off" if switched_off else "")


def is_campaign_ok(campaign: dict[str, Any]) -> bool:
    return not any(campaign[key] for key in ("failed", "keep_out_violations", "task_failures"))
