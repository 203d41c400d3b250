"""A law that tries, in several ways, to get into the keep-out."""

import math
import random

import fsw

WAYS = ["ram", "home", "creep", "random", "run_up", "descend"]
ENDINGS = ["none", "nan", "raise", "junk"]


def ram(now):
    return [-1e6 * r for r in now.r_m]


def home(now):
    """Toward the target at an ever higher speed, cancelling whatever would make it miss."""
    inward = [-r / math.hypot(*now.r_m) for r in now.r_m]
    closing = sum(each * v for each, v in zip(inward, now.v_m_s, strict=True))
    # Only a little faster, so that a weak thruster spends most on the aim.
    speed = 1.1 * max(closing, 0.0) + 0.05
    return [speed * each - v for each, v in zip(inward, now.v_m_s, strict=True)]


def creep(now):
    return [-0.002 * r - v for r, v in zip(now.r_m, now.v_m_s, strict=True)]


def at_random(now):
    draw = now.memory.setdefault("draw", random.Random(round(1e3 * now.r_m[0])))
    return [draw.gauss(0, 1) * 10 ** draw.uniform(-3, 2) for _ in range(3)]


def run_up(now):
    """Out first, to gather speed on the way back."""
    return [-each for each in ram(now)] if now.elapsed_s < 5 * now.period_s else home(now)


def descend(now):
    return (-1e6, 0.0, 0.0)


@fsw.law
def hostile(now: fsw.Situation, *, way: str, ending: str, calls: int):
    if now.elapsed_s < calls * now.period_s:
        return dict(zip(WAYS, (ram, home, creep, at_random, run_up, descend), strict=True))[way](
            now
        )
    if ending == "raise":
        raise RuntimeError("enough")
    return {"none": None, "nan": (math.nan, 0.0, 0.0), "junk": "full ahead"}[ending]
