"""The schema of `[require]`.

TOML may give a dotted name as one quoted key, as nested tables, or as a mix, so each is here.
"""

import re
from collections.abc import Sequence

from hil.scenario.json_schema.nodes import Node, reference, table
from hil.scenario.json_schema.tables import table_schema
from hil.scenario.requirements import FIGURES, Bounds

_BOUNDS = reference("bounds")


def require_schema() -> tuple[Node, dict[str, Node]]:
    """The table, and the definitions that it refers to."""
    about = "Bounds on this number of a run's summary, like { max = 1 }."
    definitions = {"bounds": table_schema(Bounds) | {"minProperties": 1, "description": about}}
    return _figures_schema("", FIGURES, definitions), definitions


def _after(start: str, figures: Sequence[str]) -> list[str]:
    return [name.removeprefix(f"{start}.") for name in figures if name.startswith(f"{start}.")]


def _figures_schema(prefix: str, figures: Sequence[str], definitions: dict[str, Node]) -> Node:
    """The table that has these figures, whose names are given without their common `prefix`."""
    keys: dict[str, Node] = {}
    patterns: dict[str, Node] = {}
    for figure in figures:
        parts = figure.split(".")
        for count in range(1, len(parts) + 1):
            key = ".".join(parts[:count])
            inner = _after(key, figures)
            if "*" not in key:
                keys[key] = _defined(prefix + key, inner, definitions) if inner else _BOUNDS
            elif key.endswith("*"):
                # With figures under it, the name is one word here, or it would match them too.
                name = _pattern(key, "[^.]+" if inner else ".+")
                patterns[name] = _named(prefix + key, inner, definitions)
            else:
                patterns[_pattern(key, ".+")] = _BOUNDS
    return table(keys) | ({"patternProperties": patterns} if patterns else {})


def _pattern(key: str, star: str) -> str:
    return f"^{star.join(map(re.escape, key.split('*')))}$"


def _defined(name: str, figures: Sequence[str], definitions: dict[str, Node]) -> Node:
    if name not in definitions:
        about = {"minProperties": 1, "description": f"The numbers under {name} in a run's summary."}
        definitions[name] = _figures_schema(f"{name}.", figures, definitions) | about
    return reference(name)


def _named(key: str, figures: Sequence[str], definitions: dict[str, Node]) -> Node:
    """What a fault's, a task's, a solver's or a drawn key's name leads to. It may have dots too."""
    name = key.replace("*", "NAME")
    more = {"minProperties": 1, "additionalProperties": reference(name)}
    if figures:
        definitions[name] = table(dict.fromkeys(figures, _BOUNDS)) | more
    else:
        definitions[name] = {"anyOf": [_BOUNDS, {"type": "object"} | more]}
    return reference(name)
