"""A glideslope: straight to a point, ever slower as it comes nearer.

    hil run examples/glideslope/approach.toml --plugin examples/glideslope/glideslope.py

The speed along the line is end_m_s + slope_per_s * (the distance to go). So the chaser covers the
far part quickly, and is slow where a fault would matter.
"""

import numpy as np

import fsw

ARRIVED_M = 0.5


def free_acceleration(r, v, n):
    """What the orbit does to a coasting chaser: Clohessy and Wiltshire's equations, in VVLH."""
    return np.array([2 * n * v[2], -(n**2) * r[1], 3 * n**2 * r[2] - 2 * n * v[0]])


@fsw.law
def glideslope(
    now: fsw.Situation,
    *,
    to_m: fsw.Vec,
    slope_per_s: float = 0.001,
    end_m_s: float = 0.05,
    period_s: float = 30.0,
):
    """Approach a point along a straight line, at a speed that falls with the distance to go."""
    if now.memory.get("stopped"):
        return None
    r, v = np.array(now.r_m), np.array(now.v_m_s)
    way = np.array(to_m) - r
    line = now.memory.setdefault("line", way / max(np.linalg.norm(way), 1e-9))
    to_go = way @ line
    off_line = way - to_go * line
    now.record("to_go_m", to_go)
    now.record("off_line_m", np.linalg.norm(off_line))
    if to_go < ARRIVED_M:
        now.memory["stopped"] = True
        return -v
    # The last period ends at the point, and not beyond it.
    speed = min(end_m_s + slope_per_s * to_go, to_go / now.period_s)
    # Back to the line over four periods: any quicker, and the fuel would go on navigation noise.
    mean_velocity = speed * line + off_line / (4 * now.period_s)
    # The orbit bends the coast that follows, so start it off by half of that.
    bend = free_acceleration(r, mean_velocity, now.mean_motion) * now.period_s
    return mean_velocity - bend / 2 - v
