"""Turns a list of steps and nested groups into the flat sequence that is flown."""

from typing import Any, Final

from fsw.guidance.planning.step import RATE_KEYS, Step
from fsw.guidance.steps.catalogue import KINDS
from fsw.model.settings import Key, Settings, Text, Whole

MAX_STEPS: Final = 1000
MAX_NESTING: Final = 8

# A group's rates are the defaults of the steps in it.
GROUP_KEYS: Final[list[Key]] = [
    Text("name", "shown beside its steps", "group"),
    Whole("repeat", "how many times it is flown", 1, 1, MAX_STEPS),
    *RATE_KEYS,
]


def flatten(listed: object) -> list[Step]:
    """The steps in the order flown. Raises ValueError, naming the key, for a bad one."""
    steps: list[Step] = []
    _extend(steps, listed, "step", [], {})
    return steps


def _extend(
    steps: list[Step], listed: object, where: str, groups: list[str], rates: dict[str, Any]
) -> None:
    if not isinstance(listed, list) or not listed:
        raise ValueError(f"{where}: must be a list of one or more steps")
    if len(groups) > MAX_NESTING:
        raise ValueError(f"{where}: groups may be nested {MAX_NESTING} deep at most")
    for index, entry in enumerate(listed):
        given: dict[str, Any] = {**rates, **entry} if isinstance(entry, dict) else {}
        kind, prefix = given.pop("kind", None), f"{where}.{index}."
        if kind != "group":
            _append(steps, str(kind), given, prefix, groups)
            continue
        inner = given.pop("step", None)
        group = Settings(GROUP_KEYS, given, prefix)
        inherited = {key.name: given[key.name] for key in RATE_KEYS if key.name in given}
        repeat = int(group.number("repeat"))
        for lap in range(repeat):
            name = group.word("name") + (f" {lap + 1}/{repeat}" if repeat > 1 else "")
            _extend(steps, inner, f"{prefix}step", [*groups, name], inherited)


def _append(
    steps: list[Step], name: str, given: dict[str, Any], where: str, groups: list[str]
) -> None:
    if name not in KINDS:
        raise ValueError(f"{where}kind: must be group or one of {', '.join(KINDS)}")
    if len(steps) == MAX_STEPS:
        raise ValueError(f"{where}kind: with its repeats the mission has over {MAX_STEPS} steps")
    step = Step(len(steps), KINDS[name], given, where)
    step.group = ", ".join(groups)
    if step.kind.check is not None:
        step.kind.check(step)
    if step.kind.motor is not None and any(earlier.kind.motor is not None for earlier in steps):
        raise ValueError(f"{where}kind: the one-shot motor cannot be relit")
    if steps:
        last = steps[-1]
        last.next_kind = step.kind
        step.corridor = last.open_corridor()
    steps.append(step)
