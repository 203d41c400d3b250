"""The schema of a step, from the flight code's declaration of each kind."""

from collections.abc import Mapping

from fsw.guidance.planning.step import StepKind
from fsw.guidance.steps.sequence import GROUP_KEYS, MAX_STEPS
from fsw.model.settings import FARTHEST, REQUIRED, Choice, Flag, Key, Number, Numbers, Text, Whole
from hil.scenario.json_schema.nodes import Node, by_kind, described, one_of_words, reference, table

STEP_LIST: Node = {
    "type": "array",
    "items": reference("step"),
    "minItems": 1,
    "maxItems": MAX_STEPS,
}
_MOST_NUMBERS = 32


def step_definitions(kinds: Mapping[str, StepKind]) -> dict[str, Node]:
    """The definition of a step, and one for each kind."""
    tables = {
        name: kind_schema(name, kind.summary, kind.all_keys()) for name, kind in kinds.items()
    }
    group = kind_schema(
        "group", "Names some steps, and can repeat them and set their rates.", GROUP_KEYS
    )
    group["properties"]["step"] = described(STEP_LIST, "a step of the group", is_required=True)
    group["required"].append("step")
    tables["group"] = group
    step = by_kind(
        "kind", "what the step does", {name: reference(f"step.{name}") for name in tables}
    )
    return {"step": step} | {f"step.{name}": node for name, node in tables.items()}


def kind_schema(name: str, summary: str, keys: list[Key]) -> Node:
    """The table of one kind of thing, whose other keys the flight code declares."""
    kind = one_of_words([name]) | {"description": summary or "A plug-in."}
    required = [key.name for key in keys if key.default == REQUIRED]
    return table({"kind": kind} | {key.name: _key_schema(key) for key in keys}, ["kind", *required])


def _key_schema(key: Key) -> Node:
    node, is_required = _value_schema(key), key.default == REQUIRED
    if key.default is not None and not is_required:
        node["default"] = key.check(key.default)
    return described(node, key.meaning, is_required)


def _value_schema(key: Key) -> Node:
    if isinstance(key, Whole):
        return {"type": "integer", "minimum": int(key.low), "maximum": int(key.high)}
    if isinstance(key, Number):
        return {"type": "number", "minimum": key.low, "maximum": key.high}
    if isinstance(key, Numbers):
        each = {"type": "number", "minimum": -FARTHEST, "maximum": FARTHEST}
        counts = {"minItems": key.length, "maxItems": key.length or _MOST_NUMBERS}
        return {"type": "array", "items": each, **counts}
    if isinstance(key, Text):
        return {"type": "string", "minLength": key.shortest, "maxLength": key.longest}
    if isinstance(key, Choice):
        return one_of_words(key.words)
    if isinstance(key, Flag):
        return {"type": "boolean"}
    raise NotImplementedError(f"{type(key).__name__} has no JSON Schema")
