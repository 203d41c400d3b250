"""The schema of a `[[sensor]]`, made from the flight code's declaration of its kind."""

from functools import cache
from typing import Annotated, Any

from pydantic import PlainValidator, create_model

from fsw.arguments import briefly
from fsw.model.sensors import KEYS, read_sensors
from hil.scenario.fields import declared_fields
from hil.scenario.table import KeyProblem, Table, fold_keys
from hil.suggestion import suggestion


@cache
def _model(kind: str) -> type[Table]:
    return create_model("Sensor", __base__=Table, **declared_fields(KEYS[kind]))


def _checked(table: Any) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise ValueError("must be a table, written [[sensor]]")
    kind = fold_keys(table).get("kind")
    if kind is None:
        raise KeyProblem("kind", f"is required; choose from {', '.join(KEYS)}")
    if not isinstance(kind, str) or kind.lower() not in KEYS:
        near = suggestion(kind if isinstance(kind, str) else "", KEYS)
        raise KeyProblem("kind", f"unknown kind {briefly(kind)}; {near}")
    return _model(kind.lower()).model_validate(table).model_dump(exclude_none=True, by_alias=True)


SensorTable = Annotated[dict[str, Any], PlainValidator(_checked)]


def name_of(table: dict[str, Any]) -> str:
    return str(table.get("name", table["kind"]))


def check_together(tables: list[dict[str, Any]]) -> None:
    """Raise a KeyProblem for what the flight computer would refuse, though each key is allowed."""
    try:
        read_sensors(tables)
    except ValueError as error:
        key, _, problem = str(error).partition(": ")
        raise KeyProblem(key, problem) from None
