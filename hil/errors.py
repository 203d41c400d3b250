"""The error that bad input raises."""


class InputError(ValueError):
    """A scenario, option or folder that cannot be used. The message names the cause."""
