"""How long each kind of step takes, as far as its keys say before it is planned.

Each function is given the period of the target's orbit, and returns seconds by the key that
asks for them. Time that depends on where the chaser is, such as a drift's, is left out.
"""

import math
from collections.abc import Callable
from typing import Final

from fsw.guidance.planning.plan import Refusal
from fsw.guidance.planning.step import Step, Times

_DEFAULT_TRANSFER: Final = 0.25  # orbits


def _transfer(step: Step, default: float) -> dict[str, float]:
    return {"transfer_s": step.number("transfer_s") if step.has("transfer_s") else default}


def laps_times(step: Step, orbit: float) -> dict[str, float]:
    return {"laps": step.number("laps") * orbit} | _transfer(step, _DEFAULT_TRANSFER * orbit)


def forced_laps_times(step: Step, orbit: float) -> dict[str, float]:
    return {"laps": step.number("laps") * orbit / step.number("speed_up")} | _transfer(step, 0.0)


def follow_times(step: Step, orbit: float) -> dict[str, float]:
    return {"duration_s": step.number("duration_s")} | _transfer(step, _DEFAULT_TRANSFER * orbit)


def hover_times(step: Step, orbit: float) -> dict[str, float]:
    return {"duration_s": step.number("duration_s")} | _transfer(step, 0.0)


def hops_times(step: Step, orbit: float) -> dict[str, float]:
    return {"hops": 0.5 * step.number("hops") * orbit}


def holds_times(step: Step, orbit: float) -> dict[str, float]:
    return {"hold_s": step.number("hold_s") * len(step.numbers("holds_m"))}


def skim_times(step: Step, orbit: float) -> dict[str, float]:
    return {"duration_s": step.number("duration_s"), "lead_s": step.number("lead_s")}


def pass_times(step: Step, orbit: float) -> dict[str, float]:
    """The step goes on past the pass for a quarter of its time, or an eighth of an orbit."""
    duration = step.number("duration_s")
    return {"duration_s": duration + min(0.25 * duration, 0.125 * orbit)}


def loops_times(loop_time: Callable[[Step, float], float]) -> Times:
    """`loop_time` gives the seconds of one loop from the target's mean motion."""

    def times(step: Step, orbit: float) -> dict[str, float]:
        try:
            loops = step.number("loops") * loop_time(step, math.tau / orbit)
        except Refusal:  # there is no such loop, and its planner will say so
            loops = 0.0
        return {"loops": loops} | _transfer(step, 0.0)

    return times
