"""The schema of a step, made from the flight code's declaration of its kind."""

from functools import cache
from typing import Annotated, Any

from pydantic import AfterValidator, PlainValidator, create_model

from fsw.guidance.planning.step import RATE_KEYS
from fsw.guidance.steps.catalogue import KINDS
from fsw.guidance.steps.sequence import GROUP_KEYS
from fsw.model.settings import REQUIRED
from hil.scenario.table import KeyProblem, Table, fold_keys, lower_case
from hil.suggestion import suggestion

_NAMES = [*KINDS, "group"]


@cache
def _model(kind: str) -> type[Table]:
    fields: dict[str, Any] = {"kind": (Annotated[str, lower_case], ...)}
    if kind == "group":
        fields["step"] = (list[StepTable], ...)
    for key in GROUP_KEYS if kind == "group" else KINDS[kind].keys + RATE_KEYS:
        checked = Annotated[Any, AfterValidator(lambda value, key=key: key.check(value))]
        fields[key.name] = (checked, ... if key.default == REQUIRED else key.default)
    return create_model(kind, __base__=Table, **fields)


def _checked(table: Any) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise ValueError("must be a table, written [[step]]")
    kind = fold_keys(table).get("kind")
    if not isinstance(kind, str) or kind.lower() not in _NAMES:
        problem = "is required" if kind is None else f"unknown kind {kind!r}"
        raise KeyProblem("kind", f"{problem}; {suggestion(str(kind), _NAMES)}")
    return _model(kind.lower()).model_validate(table).model_dump(exclude_none=True)


StepTable = Annotated[dict[str, Any], PlainValidator(_checked)]
