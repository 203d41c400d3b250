"""Turns a function's arguments into the keys of its step."""

import inspect
import types
import typing
from collections.abc import Callable
from typing import Any

from fsw.astro.vector import Vec
from fsw.guidance.planning.step import RATE_KEYS
from fsw.model.settings import REQUIRED, Flag, Key, Number, Numbers, Text, Whole

_RESERVED = ["kind", *(key.name for key in RATE_KEYS)]
_LARGEST = 1e50
# Beyond this a whole number does not survive being checked as a float.
_LARGEST_WHOLE = 2**53 - 1
_LONGEST_TEXT = 1000
_KEY_FOR_TYPE: dict[object, Callable[[str, object], Key]] = {
    float: lambda name, default: Number(name, "a number", default, -_LARGEST, _LARGEST),
    int: lambda name, default: Whole(
        name, "a whole number", default, -_LARGEST_WHOLE, _LARGEST_WHOLE
    ),
    bool: lambda name, default: Flag(name, "true or false", default),
    str: lambda name, default: Text(name, "text", default, 0, _LONGEST_TEXT),
    Vec: lambda name, default: Numbers(name, "three numbers", default),
}


def keys_of(function: Callable[..., Any], first: str) -> dict[str, Key]:
    """A key for each argument but the `first`, by the argument's name. Raises ValueError."""
    if not inspect.isfunction(inspect.unwrap(function)):
        raise ValueError("it must be a function")
    if (
        inspect.isgeneratorfunction(function)
        or inspect.iscoroutinefunction(function)
        or inspect.isasyncgenfunction(function)
    ):
        raise ValueError("it must be a plain function, with no `yield` or `async`")
    arguments = list(inspect.signature(function).parameters.values())
    if not arguments or arguments[0].kind > inspect.Parameter.POSITIONAL_OR_KEYWORD:
        raise ValueError(f"its first argument must take the {first}")
    scope = inspect.unwrap(function).__globals__
    keys = {argument.name: _key(argument, scope) for argument in arguments[1:]}
    if len({key.name for key in keys.values()}) < len(keys):
        raise ValueError("two of its arguments differ only in letter case, which keys ignore")
    return keys


def _key(argument: inspect.Parameter, scope: dict[str, Any]) -> Key:
    name = argument.name.lower()
    if argument.kind not in (argument.POSITIONAL_OR_KEYWORD, argument.KEYWORD_ONLY):
        raise ValueError(f"{argument} cannot be a key: each must be a named keyword argument")
    if name in _RESERVED:
        raise ValueError(f"{argument.name} is a key of every step; give the argument another name")
    default = REQUIRED if argument.default is argument.empty else argument.default
    kind = _type_of(argument, scope)
    if not any(kind == known for known in _KEY_FOR_TYPE):
        raise ValueError(f"{argument.name} needs one of the types float, int, bool, str, fsw.Vec")
    if name == "to_m" and kind != Vec:
        raise ValueError("to_m is the aim point, so its type must be fsw.Vec")
    key = _KEY_FOR_TYPE[kind](name, default)
    if default is not None and argument.default is not argument.empty:
        try:
            key.check(default)
        except ValueError as error:
            raise ValueError(f"the default of {argument.name} {error}") from None
    return key


def _type_of(argument: inspect.Parameter, scope: dict[str, Any]) -> object:
    """Its annotation without any `| None`; or else the type of its default."""
    if argument.annotation is argument.empty:
        return Vec if isinstance(argument.default, (tuple, list)) else type(argument.default)
    # Resolved one at a time, so that an annotation of the first argument cannot spoil it.
    holder = types.SimpleNamespace(__annotations__={"it": argument.annotation})
    try:
        hint = typing.get_type_hints(holder, scope)["it"]
    except Exception as error:
        raise ValueError(f"the type of {argument.name} cannot be worked out: {error}") from None
    if typing.get_origin(hint) in (typing.Union, types.UnionType):
        options = [each for each in typing.get_args(hint) if each is not type(None)]
        return options[0] if len(options) == 1 else hint
    return hint
