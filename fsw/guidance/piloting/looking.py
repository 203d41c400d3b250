"""When it is worth measuring for longer before a plan is settled."""

from typing import Final

from fsw.astro.gravity import radian_time
from fsw.astro.work import Work
from fsw.guidance.planning.corrections import WATCH_SECONDS
from fsw.guidance.planning.plan import Plan
from fsw.guidance.planning.step import Step
from fsw.model.estimate import Estimate
from fsw.model.parameters import Parameters
from fsw.model.uncertainty import SIGMAS
from fsw.safety.path import Arc, Path, even_gaps
from fsw.safety.rules import judge

# The radians of orbit that each further look takes.
_LOOKS: Final = [0.03, 0.12]
# An error of velocity matters if an orbit's drift turns it into this share of the range.
_NOTICEABLE: Final = 0.01
_DRIFT_PER_ORBIT: Final = 19.0  # radians' worth: 3 times 2 pi
# The chaser must be able to coast for this many radians, so that an escape loses nothing by it.
_CLEAR_RADIANS: Final = 0.5


def time_to_look(
    parameters: Parameters, estimate: Estimate, step: Step, looks: int, longest: float
) -> Work[float]:
    """The seconds for which to measure before planning once more; 0 if it is no use or not safe."""
    state, known = estimate.state, estimate.uncertainty
    radian = radian_time(parameters.body, state.r, state.v)
    drift = SIGMAS * known.velocity * _DRIFT_PER_ORBIT * radian
    has_noise = parameters.errors.velocity > 0.0 or known.covariance is not None
    is_noisy = has_noise and drift > _NOTICEABLE * state.range()
    if looks >= len(_LOOKS) or not parameters.errors.filtered or not is_noisy:
        return 0.0
    coast = Arc(None, state.time + _CLEAR_RADIANS * radian, even_gaps(WATCH_SECONDS), step.corridor)
    if (yield from judge(parameters, Path(state, known, [coast], False))):
        return 0.0
    return min(_LOOKS[looks] * radian, longest)


def idle_time(plan: Plan, began: float, now: float) -> float:
    """How long there is to measure, and then plan again, before a plan's first burn.

    Its planning `began` at that time, and has taken until now.
    """
    first = plan.legs[0]
    return (
        0.5 * (first.end.time - now) - (now - began)
        if first.is_coast() and len(plan.legs) > 1
        else 0.0
    )
