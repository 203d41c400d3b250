"""Every kind of step."""

from typing import Final

from fsw.astro.work import Work
from fsw.guidance.fixed_impulse.step import FIXED_IMPULSE
from fsw.guidance.plan import UNGUIDED
from fsw.guidance.route import Route
from fsw.guidance.steps import DURATION, Step, StepKind
from fsw.guidance.terminal import FLYBY
from fsw.guidance.transfer import TRANSFER


def _plan_coast(route: Route, step: Step) -> Work[None]:
    return route.coast(step.number("duration_s"), UNGUIDED)


_COAST: Final = StepKind(
    "coast", "No burns; the gate still judges the path.", [DURATION], _plan_coast, "coast"
)

KINDS: Final = {kind.name: kind for kind in [_COAST, FLYBY, FIXED_IMPULSE, TRANSFER]}
