"""A step, a law and a task, as a user might write them."""

import math

import fsw


@fsw.step
def detour(plan: fsw.PlanBuilder, *, via_m: fsw.Vec, to_m: fsw.Vec, duration_s: float = 2000.0):
    """To a point by way of another."""
    for point in (via_m, to_m):
        plan.leg(point, 0.5 * duration_s)
    plan.stop()


@fsw.law
def settle(now: fsw.Situation, *, to_m: fsw.Vec, duration_s: float, gain: float = 0.008):
    """Close at a speed in proportion to the distance left."""
    if now.elapsed_s < duration_s:
        return [gain * (p - r) - v for p, r, v in zip(to_m, now.r_m, now.v_m_s, strict=True)]
    return None


@fsw.task(period_s=10, budget_us=100)
def distance(now: fsw.Situation):
    now.record("range_m", math.hypot(*now.r_m))
