"""Onboard guidance for spacecraft servicing and inspection. Only `__all__` is public."""

from fsw.api import solve_flyby

__all__ = ["solve_flyby"]
