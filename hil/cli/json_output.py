"""With `--json`, standard output carries the one object and nothing else."""

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from contextvars import ContextVar
from typing import Any, TextIO

_reserved: ContextVar[TextIO] = ContextVar("reserved")


@contextmanager
def reserved_for_json() -> Iterator[None]:
    """Meanwhile anything else that is printed, as by a plug-in, goes to standard error."""
    _reserved.set(sys.stdout)
    with redirect_stdout(sys.stderr):
        yield


def print_json(document: dict[str, Any]) -> None:
    print(json.dumps(document, indent=2), file=_reserved.get())
