"""The errors that the bench raises."""

from fsw.link.port import LinkError

RESTARTED = "the flight computer restarted: it came up safe, with no mission, and fires nothing"


class InputError(ValueError):
    """A scenario, option or folder that cannot be used. The message names the cause."""


class InputWarning(UserWarning):
    """Input that can be used, but perhaps not as its author meant."""


class Restarted(LinkError):
    """The flight computer has lost its mission."""
