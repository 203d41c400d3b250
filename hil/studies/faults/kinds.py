"""The kinds of fault and command that a campaign flies, and which the design claims to survive."""

from collections.abc import Sequence
from typing import get_args

from fsw.control.authority import survived_failures
from hil.errors import InputError
from hil.results.limits import DRIFT_HOURS
from hil.scenario.schema import Scenario
from hil.scenario.uplink import as_uplinked
from hil.scenario.upsets import FAULT_KEYS, CommandEntry
from hil.scenario.vehicle import airframe_of
from hil.studies.faults.sightings import Span
from hil.suggestion import suggestion

COMMANDS: tuple[str, ...] = get_args(CommandEntry.model_fields["do"].annotation)
VEHICLE_KINDS = (*FAULT_KEYS, *COMMANDS)
KINDS = tuple(kind for kind in VEHICLE_KINDS if kind != "thruster_stuck_on")  # of a point mass
# What the one precise sensor may get wrong, by less than any other sensor could tell.
_SMALL_SHIFTS = ("sensor_bias", "sensor_velocity_bias")
_FIRST_BIAS = (
    "A bias from the first frame is not covered, and is not drawn: one sensor has nothing to "
    "check it against."
)


def chosen_kinds(names: Sequence[str], scenario: Scenario) -> list[str]:
    """The named kinds in their usual order, or with no names all of them."""
    wanted = [name.lower() for name in names]
    kinds = KINDS if scenario.chaser.vehicle is None else VEHICLE_KINDS
    for name in wanted:
        if name not in VEHICLE_KINDS:
            raise InputError(f"--kind: unknown kind {name!r}; {suggestion(name, VEHICLE_KINDS)}")
        if name not in kinds:
            raise InputError(f"--kind: {name} needs a scenario with a chaser.vehicle")
    return [kind for kind in kinds if kind in wanted or not wanted]


def docking_step(scenario: Scenario) -> int | None:
    """The number of the step that docks, if any does."""
    return next((step.index for step in as_uplinked(scenario).steps if step.kind.contact), None)


def is_a_drift(kind: str, scenario: Scenario) -> bool:
    """No listed sensor measures a velocity, so a bias of that moves its position ever farther."""
    return kind == "sensor_drift" or (kind == "sensor_velocity_bias" and bool(scenario.sensor))


def not_drawn(scenario: Scenario, checked: Span | None) -> str:
    """What a campaign leaves out, in sentences. `checked` is as `Sightings` has it."""
    if not scenario.sensor:
        return _FIRST_BIAS
    text = (
        "A sensor's fault is drawn for one sensor, and begins while that one tracks: a bias from "
        "its first measurement is not covered, nor is a fault that all sensors share."
    )
    if checked is not None:
        text += (
            f" A drift is covered and drawn only from {checked[0]:.0f} s to {checked[1]:.0f} s, "
            "while two sensors measure the range."
        )
    return text


def why_not_covered(kind: str, scenario: Scenario, checked: Span | None = None) -> str:
    """Empty if the design claims to survive that kind in this scenario."""
    if is_a_drift(kind, scenario) and checked is None:
        if scenario.sensor:
            return "only two sensors that measure the range at the closest approach can see a drift"
        return "one sensor cannot see a slow drift"
    if kind in _SMALL_SHIFTS and docking_step(scenario) is not None:
        return "a shift too small for any check to see can move the contact out of its envelope"
    if kind in ("thruster_dead", "thruster_stuck_on") and (airframe := airframe_of(scenario)):
        survived = survived_failures(airframe)
        needed = [str(index) for index in range(len(airframe.thrusters)) if index not in survived]
        return f"the vehicle loses an axis without thruster {' or '.join(needed)}" if needed else ""
    if kind == "thruster_dead" and not survives_a_dead_thruster(scenario):
        return f"only a plan with safety.passive_hours of {DRIFT_HOURS} or more survives it"
    return "at close range nothing can outrun it" if kind == "target_manoeuvre" else ""


def survives_a_dead_thruster(scenario: Scenario) -> bool:
    return (scenario.safety.passive_hours or 0.0) >= DRIFT_HOURS
