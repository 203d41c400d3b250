"""Warnings on the terminal."""

import sys
from functools import cache


@cache
def warn_once(message: str) -> None:
    print(f"hil: warning: {message}", file=sys.stderr)
