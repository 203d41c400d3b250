"""The kinds of fault and command that a campaign flies, and which the design claims to survive."""

from collections.abc import Sequence
from typing import get_args

from hil.errors import InputError
from hil.results.limits import DRIFT_HOURS
from hil.scenario.schema import Scenario
from hil.scenario.upsets import FAULT_KEYS, CommandEntry
from hil.suggestion import suggestion

COMMANDS: tuple[str, ...] = get_args(CommandEntry.model_fields["do"].annotation)
KINDS = (*FAULT_KEYS, *COMMANDS)
NOT_DRAWN = (
    "A bias from the first frame is not covered, and is not drawn: one sensor has nothing to "
    "check it against."
)
_NEVER_COVERED = {
    "sensor_drift": "one sensor cannot see a slow drift",
    "target_manoeuvre": "at close range nothing can outrun it",
}


def chosen_kinds(names: Sequence[str]) -> list[str]:
    """The named kinds in their usual order, or with no names all of them."""
    wanted = [name.lower() for name in names]
    for name in wanted:
        if name not in KINDS:
            raise InputError(f"--kind: unknown kind {name!r}; {suggestion(name, KINDS)}")
    return [kind for kind in KINDS if kind in wanted or not wanted]


def why_not_covered(kind: str, scenario: Scenario) -> str:
    """Empty if the design claims to survive that kind in this scenario."""
    if kind == "thruster_dead" and not survives_a_dead_thruster(scenario):
        return f"only a plan with safety.passive_hours of {DRIFT_HOURS} or more survives it"
    return _NEVER_COVERED.get(kind, "")


def survives_a_dead_thruster(scenario: Scenario) -> bool:
    return (scenario.safety.passive_hours or 0.0) >= DRIFT_HOURS
