"""The errors that the bench raises."""

import re

from fsw.link.port import LinkError

RESTARTED = "the flight computer restarted: it came up safe, with no mission"
_PAGE_OF_DIGITS = re.compile(r"(\d{10})\d{55,}")


def without_long_numbers(message: str) -> str:
    """Cut short any endless number that a message quotes. A digest is never long enough."""
    return _PAGE_OF_DIGITS.sub(r"\1...", message)


class InputError(ValueError):
    """A scenario, option or folder that cannot be used. The message names the cause."""

    def __init__(self, message: str) -> None:
        super().__init__(without_long_numbers(message))


class InputWarning(UserWarning):
    """Input that can be used, but perhaps not as its author meant."""


class Restarted(LinkError):
    """The flight computer has lost its mission."""
