"""What the tables of a scenario declare their keys with."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import AfterValidator, Field, GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

from fsw.model.settings import REQUIRED, Key

Name = Annotated[str, Field(max_length=200)]
Positive = Annotated[float, Field(ge=1e-3, le=1e9)]
Length = Annotated[float, Field(ge=0, le=1e7)]

_COUNTS = {2: "two", 3: "three"}


def means(meaning: str, default: object = ...) -> Any:
    """Declare a key, in the words that editors and the manual show for it."""
    return Field(default, description=meaning)


def declared_fields(keys: Iterable[Key]) -> dict[str, Any]:
    """The fields of a model, for keys that the flight code declares."""
    fields = {}
    for key in keys:
        checked = Annotated[Any, AfterValidator(lambda value, key=key: key.check(value))]
        default = ... if key.default == REQUIRED else key.default
        # By an alias, since a plug-in's key may have a name that pydantic keeps for itself.
        fields[f"key_{key.name}"] = (checked, Field(default, alias=key.name))
    return fields


@dataclass(frozen=True)
class Exactly:
    """Marks a list as one of `count` numbers, none of them larger than `largest`."""

    count: int
    largest: float

    def _checked(self, numbers: list[float]) -> list[float]:
        if len(numbers) != self.count:
            raise ValueError(f"must be {_COUNTS[self.count]} numbers, not {len(numbers)}")
        if max(map(abs, numbers)) > self.largest:
            raise ValueError(f"must have no number larger than {self.largest:g}")
        return numbers

    def __get_pydantic_core_schema__(self, source: Any, inner: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_after_validator_function(self._checked, inner(source))

    def __get_pydantic_json_schema__(self, *_: object) -> dict[str, Any]:
        items = {"type": "number", "minimum": -self.largest, "maximum": self.largest}
        return {"type": "array", "items": items, "minItems": self.count, "maxItems": self.count}
