"""A scenario as TOML's values: from its text, with plain slips mended, or from Python's."""

import os
import re
import tomllib
import warnings
from collections.abc import Mapping
from datetime import date
from typing import Any

from hil.errors import InputError, InputWarning
from hil.scenario.schema import Scenario

# The TOML reader's memory grows with the square of a dotted key's length.
_ENDLESS_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+){64}""")
_BARE_EPOCH = re.compile(r"^([ \t]*epoch[ \t]*=[ \t]*)(\d[^#\n]*)", re.IGNORECASE | re.MULTILINE)
_STRING_OR_FLAG = re.compile(r"""("[^"\n]*"|'[^'\n]*')|(=[ \t]*(?:true|false)\b)""", re.IGNORECASE)
_MOST_TITLES = 5
_DEEPEST = 64
# Python refuses to read a whole number of over 4300 digits, and does not say where it is.
_ENDLESS_INTEGER = re.compile(r"(?<![\w.])([1-9](?:_?\d){399})(?:_?\d){3900,}+(?![\w.])")


def with_integers_cut(text: str) -> str:
    """Cut each unreadably long whole number to one that its key will still refuse, by name."""
    return _ENDLESS_INTEGER.sub(r"\1", text)


def parse_document(text: str, source: str) -> dict[str, Any]:
    """Parse a scenario's TOML, mending it only if it fails as it is.

    `source` names the text in warnings, and in the InputError if it cannot be read.
    """
    try:
        if _ENDLESS_KEY.search(text):
            raise RecursionError
        try:
            return tomllib.loads(text)
        except ValueError:
            return tomllib.loads(_mended(with_integers_cut(text), source))
    except ValueError as error:
        raise InputError(f"{source} is not valid TOML: {error}{_hint(text, str(error))}") from None
    except RecursionError:
        raise InputError(f"{source} is nested too deeply") from None


def as_document(value: Any, where: str, depth: int = 0) -> Any:
    """A copy of a Python value, of the types that TOML has. A key that is None is left out."""
    if depth > _DEEPEST:
        raise InputError(f"{where:.60} is nested too deeply")
    if hasattr(value, "tolist"):  # an array or a number of numpy's
        value = value.tolist()
    if isinstance(value, Mapping):
        if not all(isinstance(key, str) for key in value):
            raise InputError(f"{where}: every key must be text")
        given = {key: item for key, item in value.items() if item is not None}
        return {key: as_document(item, f"{where}.{key}", depth + 1) for key, item in given.items()}
    if isinstance(value, (list, tuple, range)):
        return [as_document(item, f"{where}.{at}", depth + 1) for at, item in enumerate(value)]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if value is None or isinstance(value, (str, int, float, date)):
        return value
    raise InputError(f"{where}: a scenario cannot hold a {type(value).__name__}")


def _mended(text: str, source: str) -> str:
    """Quote a bare epoch, put True and False in lower case, and blank any title at the top."""
    text = _BARE_EPOCH.sub(lambda found: f'{found[1]}"{found[2].strip()}"', text)
    lines = _STRING_OR_FLAG.sub(lambda found: found[1] or found[2].lower(), text).split("\n")
    titles: list[str] = []
    for index, line in enumerate(map(str.strip, lines)):
        if not line or line.startswith("#"):
            continue
        first_word = re.split(r"\W", line.lower())[0]
        is_key = first_word in Scenario.model_fields and len(line.split()) < 3
        is_toml = line[0] == "[" or re.match(r"[^=]*\w[^=]*=", line)
        if is_key or is_toml or len(titles) == _MOST_TITLES:
            break
        lines[index] = ""
        titles.append(line)
    if titles:
        warnings.warn(
            f"{source}: the title {titles[0]!r:.60} is skipped", InputWarning, stacklevel=1
        )
    return "\n".join(lines)


def _hint(text: str, error: str) -> str:
    """Return an ending for a TOML error that quotes its line, with advice on the usual slips."""
    place = re.search(r"at line (\d+)", error)
    line = text.split("\n")[int(place[1]) - 1].strip() if place else ""
    if re.search("[\u2018\u2019\u201c\u201d]", line):
        return f": {line!r:.80} has curly quotes; use straight ones"
    if "\\" in line:
        return f": {line!r:.80}; write a Windows path in 'single quotes'"
    return f": {line!r:.80}" if line else ""
