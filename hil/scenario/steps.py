"""The schema of a step, made from the flight code's declaration of its kind."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Annotated, Any

from pydantic import PlainValidator, ValidationInfo, create_model

from fsw.arguments import briefly
from fsw.guidance.planning.step import StepKind
from fsw.guidance.steps.catalogue import KINDS
from fsw.guidance.steps.sequence import GROUP_KEYS
from hil.scenario.fields import declared_fields
from hil.scenario.table import KeyProblem, Table, fold_keys, lower_case
from hil.suggestion import suggestion


@lru_cache(maxsize=256)
def _model(kind: StepKind | None) -> type[Table]:
    """The table of a kind of step, or with None, of a group."""
    fields: dict[str, Any] = {"kind": (Annotated[str, lower_case], ...)}
    if kind is None:
        fields["step"] = (list[StepTable], ...)
    fields |= declared_fields(GROUP_KEYS if kind is None else kind.all_keys())
    return create_model("Step", __base__=Table, **fields)


def _checked(table: Any, info: ValidationInfo) -> dict[str, Any]:
    """The validation's context, if it has one, is the kinds of step by name."""
    if not isinstance(table, dict):
        raise ValueError("must be a table, written [[step]]")
    kinds: Mapping[str, StepKind] = info.context or KINDS
    name, names = fold_keys(table).get("kind"), [*kinds, "group"]
    if name is None:
        raise KeyProblem("kind", f"is required; choose from {', '.join(names)}")
    if not isinstance(name, str) or name.lower() not in names:
        near = suggestion(name if isinstance(name, str) else "", names)
        hint = f"{near} (a kind of your own needs --plugin)"
        raise KeyProblem("kind", f"unknown kind {briefly(name)}; {hint}")
    step = _model(kinds.get(name.lower())).model_validate(table, context=kinds)
    return step.model_dump(exclude_none=True, by_alias=True)


StepTable = Annotated[dict[str, Any], PlainValidator(_checked)]
