"""The search for a detour: many rough starts, of which ever fewer are taken ever further."""

import math
from typing import Final

from fsw.astro.frames import vvlh_axes
from fsw.astro.matrix import apply
from fsw.astro.work import Meter, Work
from fsw.guidance.solvers.detour.descent import Candidate, Descent
from fsw.guidance.solvers.detour.motion import linearise
from fsw.guidance.solvers.detour.passage import Gate, Impulse, Passage, cost_of
from fsw.guidance.solvers.detour.seeds import spread_seed, variant
from fsw.guidance.solvers.detour.survey import Survey
from fsw.guidance.solvers.optimal.local import Budget
from fsw.guidance.solvers.optimal.problem import Kick, total_size
from fsw.model.state import coast_to

# A search is cut down so as to take about this much work at most. Seeding ends at one share of
# it, and at the other the search turns to finishing the plans that it has.
DETOUR_WORK: Final = 300_000
_SEEDING_SHARE: Final = 0.4
_IMPROVING_SHARE: Final = 0.85
_SEEDS: Final = 96
_DIRECT_EVERY: Final = 4  # one seed in so many is a variant of the cheapest plan
# The side to pass on, in radians round from the nearest: that, the far one, and across the plane.
# Their number shares no factor with the other cycles of the seeds.
_TURNS: Final = [0.0, math.pi, 1.2, 0.1, 2.8, -1.2, 0.0, 1.9, 3.0, -0.4, -1.9]
_SEED_STEPS: Final = 3
_VARIANT_STEPS: Final = 5
_FINISHING_STEPS: Final = 4
# For each round: the plans that are kept, the variants of them that are tried, the steps taken.
_ROUNDS: Final = [(14, 0, 8), (6, 24, 8), (4, 16, 16)]
_FINALISTS: Final = 4
# Two plans are alike if their merits differ by under this share, and their times by this many
# radians of orbit.
_LIKE_MERIT: Final = 0.01
_LIKE_TIMES: Final = 0.3
# A burn under this share of the cost is dropped, if that costs no more than the same share.
_SLIGHT: Final = 0.01
# If the shortest pulse is over this share of the cost, the rounds after the first allow for it.
_COARSE_PULSE: Final = 0.03


class _Search:
    """Holds the `pool` of plans that are still in the running."""

    def __init__(self, descent: Descent, meter: Meter) -> None:
        self._descent: Final = descent
        self._meter: Final = meter
        self._variants = 0
        self.pool: list[Candidate] = []

    def seed(self, direct: list[Impulse]) -> Work[None]:
        passage, motion = self._descent.passage, self._descent.motion
        known = (yield from self._descent.surveyed(direct)).without_drifts()
        for index in range(_SEEDS):
            if not self._may_spend(_SEEDING_SHARE):
                break
            directs = index // _DIRECT_EVERY
            if index % _DIRECT_EVERY == 0:
                start = variant(passage, motion, direct, directs)
            else:
                start = spread_seed(passage, motion, index - directs - 1)
            yield from self._try(start, known, _TURNS[index % len(_TURNS)], _SEED_STEPS)

    def improve(self, count: int, variants: int, steps: int) -> Work[None]:
        passage, motion = self._descent.passage, self._descent.motion
        yield from self._keep_best(count)
        parents = list(self.pool)
        for index in range(variants if parents else 0):
            if self._may_spend(_IMPROVING_SHARE):
                parent = parents[index % len(parents)]
                kept = parent.impulses
                if self._descent.least_burn > 0.0 and index // len(parents) % 2 == 1:
                    kept = _without_smallest(kept)  # one pulse fewer may be the saving
                start = variant(passage, motion, kept, self._variants)
                self._variants += 1
                yield from self._try(start, parent.survey.without_drifts(), 0.0, _VARIANT_STEPS)
        yield from self._keep_best(count)
        for index in range(len(self.pool)):
            if self._may_spend(_IMPROVING_SHARE):
                impulses = self.pool[index].impulses
                known = yield from self._descent.surveyed(impulses)
                self.pool[index] = yield from self._descent.improved(impulses, known, steps)

    def allow_for_pulse(self) -> Work[None]:
        """Where the whole cost is a few pulses, the best plan is another than with none."""
        descent, pulse = self._descent, self._descent.passage.least_burn
        yield from self._keep_best(len(self.pool))
        if not self.pool or pulse < _COARSE_PULSE * self.pool[0].merit:
            return
        descent.least_burn = pulse
        plans, self.pool = self.pool, []
        for plan in plans:
            impulses = plan.impulses
            while self._may_spend(_IMPROVING_SHARE):
                self.pool.append(
                    (yield from descent.improved(impulses, plan.survey, _VARIANT_STEPS))
                )
                if len(impulses) == 1 or all(each.size > pulse for each in impulses):
                    break
                impulses = _without_smallest(impulses)

    def best_that_passes(self) -> Work[list[Kick]]:
        yield from self._keep_best(_FINALISTS)
        self._descent.least_burn = self._descent.passage.least_burn
        kicks: list[Kick] = []
        cost = math.inf
        for candidate in self.pool:
            # Finishing can add much to a plan whose burns are too small to fire.
            may_gain = candidate.merit * (1.0 + 2.0 * _SLIGHT) < cost
            if kicks and (self._descent.budget.is_spent() or not may_gain):
                break
            finished = yield from self._finished(candidate.impulses)
            if finished is not None and finished.merit < cost:
                objection = yield from self._descent.gate.objection(finished.survey.kicks)
                if not objection:
                    kicks, cost = finished.survey.kicks, finished.merit
        return kicks

    def _may_spend(self, share: float) -> bool:
        has_work = not self.pool or self._meter.spent < share * DETOUR_WORK
        return has_work and not self._descent.budget.is_spent()

    def _try(self, start: list[Impulse], known: Survey, turn: float, steps: int) -> Work[None]:
        opened = yield from self._descent.opened(start, known, turn)
        candidate = yield from self._descent.improved(opened, known, steps)
        self.pool.append(candidate)

    def _keep_best(self, count: int) -> Work[None]:
        ranked = [each for each in self.pool if each.merit < math.inf]
        ranked.sort(key=lambda each: -each.merit)
        yield 1 + len(ranked) // 4
        self.pool = []
        while ranked:
            candidate = ranked.pop()
            if len(self.pool) < count and not self._is_known(candidate):
                self.pool.append(candidate)
            yield 2

    def _is_known(self, candidate: Candidate) -> bool:
        nodes, impulses = self._descent.motion.nodes, candidate.impulses
        near = _LIKE_TIMES * min(nodes[0].radian, nodes[-1].radian)
        for other in self.pool:
            if (
                len(other.impulses) == len(impulses)
                and abs(other.merit - candidate.merit) < _LIKE_MERIT * other.merit
                and all(
                    abs(a.time - impulses[at].time) < near for at, a in enumerate(other.impulses)
                )
            ):
                return True
        return False

    def _finished(self, impulses: list[Impulse]) -> Work[Candidate | None]:
        """Close a plan in the flight model. Slight burns are dropped, or grown to a pulse."""
        descent = self._descent
        slight = max(_SLIGHT * cost_of(impulses), descent.least_burn)
        best: Candidate | None = None
        for _ in range(len(impulses)):
            known = yield from descent.surveyed(impulses)
            better = yield from descent.improved(impulses, known, _FINISHING_STEPS)
            closed = yield from descent.closed(better.impulses)
            if closed is not None and (best is None or closed.merit < best.merit * (1.0 + _SLIGHT)):
                best = closed
            if all(each.size > slight for each in impulses):
                break
            impulses = _without_smallest(impulses)
        return best


def _without_smallest(impulses: list[Impulse]) -> list[Impulse]:
    smallest = min(impulses, key=lambda each: each.size)
    return [each for each in impulses if each is not smallest]


def _as_impulses(passage: Passage, kicks: list[Kick]) -> Work[list[Impulse]]:
    state = passage.start
    impulses: list[Impulse] = []
    for kick in kicks:
        time = min(max(kick.time, 0.0), passage.duration)
        state = yield from coast_to(passage.body, state, passage.start.time + time)
        dv = kick.inertial(state.r, state.v)
        impulses.append(Impulse(time, apply(vvlh_axes(state.target_r, state.target_v), dv)))
        state = state.after_impulse(dv, 0.0)
    return impulses


def _search(
    passage: Passage, cheapest: list[Kick], gate: Gate, budget: Budget, meter: Meter
) -> Work[list[Kick]]:
    motion = yield from linearise(passage, cheapest)
    if motion is None:
        return []
    usual = max(total_size(cheapest), passage.swerve)
    search = _Search(Descent(passage, motion, gate, budget, usual), meter)
    direct = yield from _as_impulses(passage, cheapest)
    yield from search.seed(direct)
    for index in range(len(_ROUNDS)):
        count, variants, steps = _ROUNDS[index]
        yield from search.improve(count, variants, steps)
        if index == 0:
            yield from search.allow_for_pulse()
    kicks = yield from search.best_that_passes()
    while search.pool:
        search.pool.pop()
        yield 10
    yield from motion.discard()
    return kicks


def find_detour(
    passage: Passage, cheapest: list[Kick], gate: Gate, budget: Budget
) -> Work[list[Kick]]:
    """Return the cheapest plan found that the gate passes, or no burns if none is found.

    `cheapest` is a plan that reaches the goal but is not clear, about which to linearise.
    """
    meter = Meter()
    return meter.count(_search(passage, cheapest, gate, budget, meter))
