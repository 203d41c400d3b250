"""Says what went wrong in a user's code, and in which file and line."""

import os
import re
from collections.abc import Callable
from typing import Any

_MOST_CHARACTERS = 300


def place(file: str, line: int) -> str:
    """Without the folder, so that the same flight reports the same on any machine."""
    return f"{os.path.basename(file)}:{line}"


def place_of(function: Callable[..., Any]) -> str:
    return place(function.__code__.co_filename, function.__code__.co_firstlineno)


def place_raised(error: BaseException, file: str) -> str | None:
    """The last line of a file that an error passed through, if it passed through any."""
    found, step = None, error.__traceback__
    while step is not None:
        if step.tb_frame.f_code.co_filename == file:
            found = place(file, step.tb_lineno)
        step = step.tb_next
    return found


def shown(value: object, form: Callable[[object], str] = repr) -> str:
    """A user's value as one short line, with no memory address to differ in a replay."""
    try:
        text = form(value)
    except Exception:
        text = f"a {type(value).__name__}"
    line = " ".join(re.sub(r" at 0x[0-9a-fA-F]+", "", text).split())
    line = line.encode(errors="replace").decode()
    return line if len(line) <= _MOST_CHARACTERS else line[:_MOST_CHARACTERS] + "..."


def describe(error: BaseException) -> str:
    text = shown(error, str)
    return f"{type(error).__name__}: {text}" if text else type(error).__name__
