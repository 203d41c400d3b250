"""The bench that flies `fsw` through a simulated world. Only `__all__` is public."""

from hil.api import run

__all__ = ["run"]
