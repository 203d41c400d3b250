"""Turns a list of steps and nested groups into the flat sequence that is flown."""

from collections.abc import Mapping
from typing import Any, Final

from fsw.guidance.planning.step import RATE_KEYS, Step, StepKind
from fsw.model.settings import Key, Settings, Text, Whole

MAX_STEPS: Final = 1000
MAX_NESTING: Final = 8

# A group's rates are the defaults of the steps in it.
GROUP_KEYS: Final[list[Key]] = [
    Text("name", "shown beside its steps", "group"),
    Whole("repeat", "how many times it is flown", 1, 1, MAX_STEPS),
    *RATE_KEYS,
]


def flatten(listed: object, kinds: Mapping[str, StepKind]) -> list[Step]:
    """The steps in the order flown. Raises ValueError, naming the key, for a bad one."""
    sequence = _Sequence(kinds)
    sequence.extend(listed, "step", [], {})
    return sequence.steps


class _Sequence:
    def __init__(self, kinds: Mapping[str, StepKind]) -> None:
        self._kinds = kinds
        self.steps: list[Step] = []

    def extend(self, listed: object, where: str, groups: list[str], rates: dict[str, Any]) -> None:
        if not isinstance(listed, list) or not listed:
            raise ValueError(f"{where}: must be a list of one or more steps")
        if len(groups) > MAX_NESTING:
            raise ValueError(f"{where}: groups may be nested {MAX_NESTING} deep at most")
        for index, entry in enumerate(listed):
            given: dict[str, Any] = {**rates, **entry} if isinstance(entry, dict) else {}
            kind, prefix = given.pop("kind", None), f"{where}.{index}."
            if kind != "group":
                self._append(str(kind), given, prefix, groups)
                continue
            inner = given.pop("step", None)
            group = Settings(GROUP_KEYS, given, prefix)
            inherited = {key.name: given[key.name] for key in RATE_KEYS if key.name in given}
            repeat = int(group.number("repeat"))
            for lap in range(repeat):
                name = group.word("name") + (f" {lap + 1}/{repeat}" if repeat > 1 else "")
                self.extend(inner, f"{prefix}step", [*groups, name], inherited)

    def _append(self, name: str, given: dict[str, Any], where: str, groups: list[str]) -> None:
        steps = self.steps
        if name not in self._kinds:
            raise ValueError(f"{where}kind: must be group or one of {', '.join(self._kinds)}")
        if len(steps) == MAX_STEPS:
            raise ValueError(
                f"{where}kind: with its repeats the mission has over {MAX_STEPS} steps"
            )
        step = Step(len(steps), self._kinds[name], given, where)
        step.group = ", ".join(groups)
        if step.kind.check is not None:
            step.kind.check(step)
        if step.kind.motor is not None and any(earlier.kind.motor is not None for earlier in steps):
            raise ValueError(f"{where}kind: the one-shot motor cannot be relit")
        if steps:
            last = steps[-1]
            if last.kind.contact is not None:
                raise ValueError(f"{where}kind: nothing can follow {last.kind.name}")
            last.next_kind = step.kind
            step.corridor = last.open_corridor()
        steps.append(step)
