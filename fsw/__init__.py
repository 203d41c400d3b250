"""Onboard guidance for spacecraft servicing and inspection. Only `__all__` is public."""

from fsw.api.solvers import (
    all_transfers,
    cheapest_transfer,
    propagate_kepler,
    solve_fixed_impulse,
    solve_flyby,
    solve_lambert,
    solve_lambert_batch,
)

__all__ = [
    "all_transfers",
    "cheapest_transfer",
    "propagate_kepler",
    "solve_fixed_impulse",
    "solve_flyby",
    "solve_lambert",
    "solve_lambert_batch",
]
