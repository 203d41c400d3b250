"""Starts for the local search: burns at evenly spread times, and variants of a known plan.

A burn that a start leaves empty is sized by the first step.
"""

from typing import Final

from fsw.guidance.solvers.detour.motion import Motion
from fsw.guidance.solvers.detour.passage import Impulse, Passage
from fsw.guidance.solvers.optimal.seeds import halton

_BASES: Final = [2, 3, 5, 7, 11, 13]
# Most cheap plans burn at both ends. One seed in each so many leaves out that burn.
_ARRIVES_EARLY: Final = 7
_DEPARTS_LATE: Final = 5
_AT_EACH_END: Final = 0.05  # the share of new burns that go there


def _most_burns(passage: Passage) -> int:
    span = passage.duration - passage.earliest - (0.0 if passage.stop else passage.gap)
    return min(passage.rules.impulses, 1 + max(int(span / passage.gap), 0))


def _time_at(motion: Motion, share: float) -> float:
    """Return the time that is a share of the way through the nodes, which crowd at periapsis."""
    if not 0.0 < share < 1.0:
        return motion.nodes[motion.end if share > 0.0 else 0].time
    place = share * motion.end
    before, after = motion.nodes[int(place)].time, motion.nodes[int(place) + 1].time
    return before + (place - int(place)) * (after - before)


def _spaced(passage: Passage, impulses: list[Impulse]) -> list[Impulse]:
    """Put burns in order, and push them apart until they keep the gap."""
    ordered = sorted(impulses, key=lambda each: each.time)
    earliest = passage.earliest
    latest = passage.duration - (0.0 if passage.stop else passage.shortest_leg)
    found: list[Impulse] = []
    for index, impulse in enumerate(ordered):
        last_chance = latest - passage.gap * (len(ordered) - 1 - index)
        time = max(min(max(impulse.time, earliest), last_chance), 0.0)
        found.append(Impulse(time, impulse.dv))
        earliest = time + passage.gap
    return found


def spread_seed(passage: Passage, motion: Motion, index: int) -> list[Impulse]:
    """Make one of a sequence of starts whose times fill the duration evenly."""
    times = [_time_at(motion, halton(index + 1, base)) for base in _BASES[: _most_burns(passage)]]
    if passage.stop and (index + 1) % _ARRIVES_EARLY:
        times[-1] = passage.duration
    if len(times) > 1 and (index + 1) % _DEPARTS_LATE:
        times[-2 if passage.stop else -1] = 0.0
    return _spaced(passage, [Impulse(time, (0.0, 0.0, 0.0)) for time in times])


def variant(passage: Passage, motion: Motion, plan: list[Impulse], index: int) -> list[Impulse]:
    """Give a plan a burn at a new time. If it has no room, one goes, most often a small one."""
    kept, share = sorted(plan, key=lambda each: each.size), halton(index + 1, 3)
    for _ in range(len(plan) + 1 - _most_burns(passage)):
        kept.pop(int(share * share * len(kept)))
    time = _time_at(motion, (1.0 + 2.0 * _AT_EACH_END) * halton(index + 1, 2) - _AT_EACH_END)
    return _spaced(passage, [*kept, Impulse(time, (0.0, 0.0, 0.0))])
