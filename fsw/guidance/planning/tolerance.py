"""How near to its aim a step must end. The flight computer and the bench both judge by this."""

import math
from typing import Final

from fsw.astro.vector import Vec, norm
from fsw.guidance.planning.step import Step

_SHARE_OF_RANGE: Final = 0.05
_LEAST_DISTANCE: Final = 1.0  # m
REST_SPEED: Final = 0.02  # m/s
_REST_SIGMAS: Final = 5.0
_REST_PULSES: Final = 2.0


def _given(step: Step, name: str) -> float | None:
    """A plug-in may have a key of this name that is no number."""
    value = step.value(name)
    return step.number(name) if isinstance(value, (int, float)) else None


def distance_tolerance(step: Step, point: Vec) -> float:
    """How far from its VVLH aim point the step may end, in metres. Infinite if it is not judged."""
    given = _given(step, "tolerance_m")
    if given is not None:
        return given
    return math.inf if step.kind.open_loop else max(_SHARE_OF_RANGE * norm(point), _LEAST_DISTANCE)


def rest_speed(velocity_sigma: float, pulse: float) -> float:
    """The speed under which a chaser counts as at rest. `pulse` is its least burn, in m/s."""
    return max(REST_SPEED, _REST_SIGMAS * velocity_sigma, _REST_PULSES * pulse)


def speed_tolerance(step: Step, velocity_sigma: float, pulse: float) -> float:
    """How far from its end velocity a step that stops may end, in m/s."""
    given = _given(step, "tolerance_m_s")
    return rest_speed(velocity_sigma, pulse) if given is None else given
