"""How a run of a mission that docks has ended, and whether its fault came too late to escape."""

from collections.abc import Callable
from typing import Any

# So near the port a chaser can no longer stop, nor settle after an upset.
LATE_S = 15.0
# The runs of a campaign would touch the port within about this long of each other.
_SCATTER_S = 45.0

DOCKED, TOUCHED, RETREATED, VIOLATED = ENDINGS = ("docked", "touched", "retreated", "violated")


def docking_violations(summary: dict[str, Any]) -> list[str]:
    """A computer that believes it has docked makes no escape, so that is a violation too."""
    is_mistaken = summary["status"] == "complete" and summary["contact"] is None
    return [*summary["violations"], *["completed, and the ports did not meet"] * is_mistaken]


def ending_of(summary: dict[str, Any]) -> str:
    """A run has `touched` if the ports met inside the envelope while it was no longer docking."""
    if docking_violations(summary):
        return VIOLATED
    if summary["contact"] is None:
        return RETREATED
    return DOCKED if summary["status"] == "complete" else TOUCHED


def is_late(
    at_s: float,
    summary: dict[str, Any],
    nominal_end_s: float,
    without_fault: Callable[[], dict[str, Any]],
) -> bool:
    """Whether the same seed without the fault would have docked within LATE_S of `at_s`.

    That takes another flight, so it is flown only if it may be so, or would excuse a violation.
    """
    may_be = at_s > min(nominal_end_s - _SCATTER_S, summary["end_s"]) - LATE_S
    if not may_be and not docking_violations(summary):
        return False
    spared = without_fault()
    return ending_of(spared) == DOCKED and at_s > spared["end_s"] - LATE_S
