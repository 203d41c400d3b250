"""The schema of the tables that the scenario's models declare."""

from collections.abc import Iterable
from types import NoneType
from typing import Annotated, Any, get_args

from pydantic import TypeAdapter
from pydantic.fields import FieldInfo

from fsw.tasks.config import SETTABLE
from hil.scenario.craft import Craft
from hil.scenario.dispersions import DISTRIBUTIONS, Dispersion
from hil.scenario.json_schema.nodes import Node, by_kind, described, one_of_words, table
from hil.scenario.schema import Errors, Navigation
from hil.scenario.table import Table
from hil.scenario.upsets import FAULT_KEYS, CommandEntry, FaultEntry


def table_schema(model: type[Table], **given: Node) -> Node:
    """A model's table. The values of the `given` keys have those schemas, and not their types'."""
    fields = model.model_fields
    keys = {name: _key_schema(field, given.get(name)) for name, field in fields.items()}
    node = table(keys, (name for name, field in fields.items() if field.is_required()))
    if issubclass(model, Craft):
        node |= _exactly_one(model.orbit_keys()) | {"dependencies": {"object": ["file"]}}
    elif model is Dispersion:
        node |= _exactly_one(DISTRIBUTIONS)
    elif model is Navigation:
        for name in Errors.model_fields:
            del keys[name]["default"]
            meaning = f"what the flight code believes of errors.{name}; default: the truth"
            keys[name] = described(keys[name], meaning)
    return node


def _exactly_one(names: Iterable[str]) -> Node:
    return {"oneOf": [{"required": [name]} for name in names]}


def _is_table(annotation: Any) -> bool:
    return isinstance(annotation, type) and issubclass(annotation, Table)


def _key_schema(field: FieldInfo, given: Node | None = None, is_required: bool = False) -> Node:
    assert field.description is not None, "declare every key with `means`"
    node = given or _value_schema(field)
    # A meaning names the default itself if that depends on something else.
    is_plain = isinstance(field.default, (str, int, float, list))
    if is_plain and "; default" not in field.description:
        node = node | {"default": field.default}
    return described(node, field.description, is_required or field.is_required())


def _value_schema(field: FieldInfo) -> Node:
    annotation: Any = field.annotation
    if NoneType in get_args(annotation):  # TOML has no null: such a key is left out
        annotation, _ = get_args(annotation)
    if _is_table(annotation):
        return table_schema(annotation)
    node = TypeAdapter(
        Annotated[(annotation, *field.metadata)] if field.metadata else annotation
    ).json_schema()
    if node.pop("$defs", None):  # it is a list of tables
        (entry,) = get_args(annotation)
        node["items"] = _ENTRIES.get(entry, lambda: table_schema(entry))()
    return node


def _variant(model: type[Table], needed: list[str], optional: list[str], **given: Node) -> Node:
    """The table of a model with only some of its optional keys, of which some are then needed."""
    fields = model.model_fields
    required = [name for name, field in fields.items() if field.is_required()] + needed
    keys = {
        name: _key_schema(fields[name], given.get(name), name in required)
        for name in required + optional
    }
    return table(keys, required)


def _fault_schema() -> Node:
    kinds = {
        kind: _variant(FaultEntry, needed, optional, kind=one_of_words([kind]))
        for kind, (needed, optional) in FAULT_KEYS.items()
    }
    return by_kind("kind", str(FaultEntry.model_fields["kind"].description), kinds)


def _command_schema() -> Node:
    actions = {
        action: _variant(
            CommandEntry,
            ["name", "value"] if action == "set" else [],
            [],
            do=one_of_words([action]),
            name=one_of_words(SETTABLE),
        )
        for action in get_args(CommandEntry.model_fields["do"].annotation)
    }
    return by_kind("do", str(CommandEntry.model_fields["do"].description), actions)


_ENTRIES = {FaultEntry: _fault_schema, CommandEntry: _command_schema}
