"""Flies a plan in the flight model, to learn what the linear motion and the search leave out."""

from typing import Final

from fsw.astro.frames import vvlh_axes
from fsw.astro.gravity import radian_time
from fsw.astro.matrix import apply_transposed
from fsw.astro.propagation import propagate
from fsw.astro.vector import Vec, norm, sub
from fsw.astro.work import Work
from fsw.guidance.solvers.detour.motion import Constants, Motion, run_out_seconds
from fsw.guidance.solvers.detour.passage import Gate, Impulse, Passage
from fsw.guidance.solvers.optimal.problem import Kick, inertial_kick
from fsw.model.state import State, coast_to

# The flown path strays from the plan, so the plan keeps this much more room than the gate asks.
RADIUS_HEADROOM: Final = 0.02  # of the keep-out's radius
_MARGIN_HEADROOM: Final = 0.5  # of the gate's margin for errors
# An end point may lie within the headroom. There the plan keeps a share of the room that the
# point has, and regains the rest over some radians of orbit.
_END_SHARE: Final = 0.5
_REGAIN_RADIANS: Final = 1.0
# A missed burn is followed for a little longer than it need be, since the search moves burns.
_SPARE_NODES: Final = 3
_SAMPLES_PER_UNIT: Final = 32


class Survey:
    """What a flight of one plan showed, which holds nearly for plans that are like it.

    kicks: the plan, as the step drafts it.
    defects: the true position less the linear one, at each node of the path and its run-out.
    end_defect: the same for the velocity at the end.
    drift_defects: the same as `defects` for the drift before any burn, and after each.
    radii: the range to keep, at each node of the path and its run-out.
    widest: the greatest of those.
    """

    def __init__(self) -> None:
        self.kicks: Final[list[Kick]] = []
        self.defects: dict[int, Vec] = {}
        self.end_defect: Vec = (0.0, 0.0, 0.0)
        self.drift_defects: Final[list[dict[int, Vec]]] = []
        self.radii: list[float] = []
        self.widest = 0.0

    def without_drifts(self) -> "Survey":
        """Return what still holds for a plan with other burns."""
        other = Survey()
        other.defects, other.end_defect = self.defects, self.end_defect
        other.radii, other.widest = self.radii, self.widest
        return other


def _coast_to_node(passage: Passage, motion: Motion, state: State, index: int) -> Work[State]:
    time, target = passage.start.time + motion.nodes[index].time, motion.targets[index]
    chaser = yield from propagate(passage.body, state.r, state.v, time - state.time)
    yield 1
    return State(time, target.r, target.v, chaser.r, chaser.v, state.mass)


def _drift_defects(
    passage: Passage, motion: Motion, state: State, coast: Constants, first: int, until: float
) -> Work[dict[int, Vec]]:
    defects: dict[int, Vec] = {}
    last = min(motion.interval(until) + _SPARE_NODES, len(motion.nodes) - 1)
    for index in range(max(first - _SPARE_NODES, 0), last + 1):
        state = yield from _coast_to_node(passage, motion, state, index)
        defects[index] = sub(state.vvlh()[0], motion.nodes[index].r.on(coast))
    return defects


def _radii(
    passage: Passage, end: int, samples: list[State], margins: list[float]
) -> Work[list[float]]:
    asked: list[float] = []
    wanted: list[float] = []
    for index, state in enumerate(samples):
        radius = passage.limits.keep_out_at(norm(state.relative_v()))
        asked.append(radius + margins[index])
        wanted.append(RADIUS_HEADROOM * radius + _MARGIN_HEADROOM * margins[index])
        yield index % 2
    for tip in (0, end):
        point = passage.start if tip == 0 else passage.goal
        room = _END_SHARE * max(point.range() - asked[tip], 0.0)
        regain = _REGAIN_RADIANS * radian_time(passage.body, point.r, point.v)
        for index, state in enumerate(samples):
            away = abs(state.time - point.time) / regain
            if away < 1.0:
                wanted[index] = min(wanted[index], room + away * away * wanted[index])
            if index % _SAMPLES_PER_UNIT == 0:
                yield 1
    return [asked[index] + wanted[index] for index in range(len(samples))]


def survey(passage: Passage, motion: Motion, gate: Gate, impulses: list[Impulse]) -> Work[Survey]:
    """Fly a plan past every node, and ask the gate how much room it wants at each."""
    found, state, fired = Survey(), passage.start, 0
    coast: Constants = ((0.0, 0.0, 0.0), (0.0, 0.0, 0.0))
    samples: list[State] = []
    until, passive = passage.duration + run_out_seconds(passage), passage.limits.passive_time
    for index, node in enumerate(motion.nodes):
        while fired < len(impulses) and impulses[fired].time <= node.time:
            impulse = impulses[fired]
            state = yield from coast_to(passage.body, state, passage.start.time + impulse.time)
            if passive > 0.0 and fired == 0:
                until_first = impulse.time + passive
                drift = yield from _drift_defects(passage, motion, state, coast, index, until_first)
                found.drift_defects.append(drift)
            dv = apply_transposed(vvlh_axes(state.target_r, state.target_v), impulse.dv)
            found.kicks.append(inertial_kick(impulse.time, state.r, state.v, dv))
            state = state.after_impulse(dv, 0.0)
            coast = motion.at(impulse.time).r.after_burn(coast, impulse.dv)
            fired += 1
            if passive > 0.0:
                latest = impulses[min(fired, len(impulses) - 1)].time + passive
                drift = yield from _drift_defects(passage, motion, state, coast, index, latest)
                found.drift_defects.append(drift)
            yield 3
        state = yield from _coast_to_node(passage, motion, state, index)
        r, v = state.vvlh()
        samples.append(state)
        found.defects[index] = sub(r, node.r.on(coast))
        if index == motion.end:
            found.end_defect = sub(v, node.v.on(coast))
        if node.time >= until:
            break
    margins = yield from gate.margins(found.kicks, samples)
    found.radii = yield from _radii(passage, motion.end, samples, margins)
    found.widest = max(found.radii)
    return found
