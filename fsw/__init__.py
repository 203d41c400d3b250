"""Onboard guidance for spacecraft servicing and inspection. Only `__all__` is public."""

from fsw.api.decorators import law, step, task
from fsw.api.solvers import (
    all_transfers,
    cheapest_transfer,
    propagate_kepler,
    solve_fixed_impulse,
    solve_flyby,
    solve_lambert,
    solve_lambert_batch,
)
from fsw.api.thrusters import allocate_thrusters
from fsw.astro.vector import Vec
from fsw.plugins.builder import PlanBuilder
from fsw.plugins.situation import Situation

__all__ = [
    "PlanBuilder",
    "Situation",
    "Vec",
    "all_transfers",
    "allocate_thrusters",
    "cheapest_transfer",
    "law",
    "propagate_kepler",
    "solve_fixed_impulse",
    "solve_flyby",
    "solve_lambert",
    "solve_lambert_batch",
    "step",
    "task",
]
