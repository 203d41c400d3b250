"""The rules that every table of a scenario file follows."""

from typing import Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, model_validator

from hil.suggestion import suggestion

lower_case = BeforeValidator(lambda value: value.lower() if isinstance(value, str) else value)


class KeyProblem(ValueError):
    """A problem with one key of the table that is being checked."""

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(problem)
        self.key = key


def fold_keys(table: dict[str, Any]) -> dict[str, Any]:
    folded: dict[str, Any] = {}
    for key, value in table.items():
        if key.lower() in folded:
            raise KeyProblem(key, "is given twice, in different letter case")
        folded[key.lower()] = value
    return folded


class Table(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid", allow_inf_nan=False, frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _has_known_keys(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            return table
        table = fold_keys(table)
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key in table:
            if key not in known:
                raise KeyProblem(key, f"unknown key; {suggestion(key, known)}")
        return table
