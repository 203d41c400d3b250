"""A plug-in's source text: reading it, and the hash by which a run records it."""

import codecs
from collections.abc import Callable
from typing import Any

# The global under which a loaded file keeps its text. A campaign's worker may not have the file.
SOURCE_GLOBAL = "__plugin_source__"
_MOST_BYTES = 10_000_000


class PluginError(ValueError):
    """A plug-in that cannot be declared, loaded or used. The message names the cause."""


def read_source(path: str) -> str:
    """A Python file's text, with plain line ends, so that any copy of it has the same hash."""
    from importlib.util import decode_source

    try:
        with open(path, "rb") as file:
            data = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise PluginError(f"cannot read the plug-in {path}: {error.strerror}") from None
    if len(data) > _MOST_BYTES:
        raise PluginError(f"the plug-in {path} is larger than {_MOST_BYTES / 1e6:g} MB")
    try:
        if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            data = data.decode("utf-16").encode()
        return decode_source(data)
    except (SyntaxError, UnicodeError):
        raise PluginError(f"the plug-in {path} is not UTF-8 text; save it as that") from None


def source_hash(function: Callable[..., Any]) -> str:
    """The SHA-256 of the file that a function is in. One without a file is hashed by its code."""
    import hashlib

    text = function.__globals__.get(SOURCE_GLOBAL)
    if text is None:
        try:
            text = read_source(function.__code__.co_filename)
        except PluginError:
            code = function.__code__
            text = repr((code.co_code, code.co_consts, code.co_names))
    return hashlib.sha256(text.encode()).hexdigest()
