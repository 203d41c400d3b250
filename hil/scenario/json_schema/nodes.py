"""The parts that the schema is built of, and the words that an editor shows for each."""

import json
from collections.abc import Iterable
from typing import Any
from urllib.parse import quote

Node = dict[str, Any]

_ENDS = {
    "minimum": "at least",
    "exclusiveMinimum": "above",
    "maximum": "at most",
    "exclusiveMaximum": "below",
}


def reference(name: str) -> Node:
    """It takes no description: draft 7 ignores whatever stands beside a reference."""
    return {"$ref": f"#/definitions/{quote(name)}"}


def table(properties: dict[str, Node], required: Iterable[str] = ()) -> Node:
    """A table with these keys and no others."""
    needed = {"required": names} if (names := list(required)) else {}
    return {"type": "object", "properties": properties, **needed, "additionalProperties": False}


def one_of_words(words: Iterable[str]) -> Node:
    return {"type": "string", "enum": list(words)}


def value_in_words(value: object) -> str:
    """A value as one would write it in TOML."""
    if isinstance(value, list):
        return f"[{', '.join(map(value_in_words, value))}]"
    if isinstance(value, float) and float(f"{value:g}") == value:
        return f"{value:g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")
    return json.dumps(value, ensure_ascii=False)


def _span(least: object, most: object) -> str:
    return " to ".join(map(value_in_words, [least] if least == most else [least, most]))


def limits_in_words(node: Node) -> str:
    """What a key may be, or nothing if its type says it all."""
    if "enum" in node or "const" in node:
        return ", ".join(map(value_in_words, node.get("enum", [node.get("const")])))
    if "maxItems" in node:
        count, each = _span(node.get("minItems", 0), node["maxItems"]), node["items"]
        is_numbers = each.get("type") == "number"
        return (
            f"{count} numbers, each {limits_in_words(each)}" if is_numbers else f"{count} of them"
        )
    if "items" in node:
        return f"any of {limits_in_words(node['items'])}"
    if "maxLength" in node:
        return f"{_span(node.get('minLength', 0), node['maxLength'])} characters"
    if "minimum" in node and "maximum" in node:
        return _span(node["minimum"], node["maximum"])
    ends = [f"{words} {value_in_words(node[end])}" for end, words in _ENDS.items() if end in node]
    return " and ".join(ends)


def described(node: Node, meaning: str, is_required: bool = False) -> Node:
    """Give a key its tooltip. That has its default and limits, which not every editor would add."""
    sentences = [meaning[:1].upper() + meaning[1:].removesuffix(".")]
    if is_required:
        sentences.append("Required")
    elif "default" in node:
        sentences.append(f"Default: {value_in_words(node['default'])}")
    if limits := limits_in_words(node):
        sentences.append(f"Allowed: {limits}")
    return node | {"description": " ".join(f"{sentence}." for sentence in sentences)}


def by_kind(key: str, meaning: str, tables: dict[str, Node]) -> Node:
    """A table that is one of several, as the word under one of its keys says."""
    return {
        "type": "object",
        "properties": {key: described(one_of_words(tables), meaning, is_required=True)},
        "required": [key],
        # This checks, so that an error names the key that is wrong.
        "allOf": [
            {"if": {"properties": {key: {"const": word}}, "required": [key]}, "then": node}
            for word, node in tables.items()
        ],
        # This always holds. It is for Taplo, which takes no completions from an `if`.
        "anyOf": [{"not": {"type": "null"}}, *tables.values()],
    }
