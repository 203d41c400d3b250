"""Finds a thruster that is dead, weak or stuck on, from the inertial samples.

Each hypothesis has a cumulative sum of its log-likelihood, less what a sound vehicle's errors could
explain. One that passes a threshold opens a search. From then all are fitted to the same samples,
until one leads the rest, or every thruster has been seen to work.
"""

import math
from typing import Final

from fsw.astro.vector import dot
from fsw.control.evidence import Evidence, Response
from fsw.control.samples import Sample
from fsw.control.wrench import NOTHING, Wrench
from fsw.model.uncertainty import SIGMAS

# Hypothesis.kind
STUCK: Final = 0
LOSS: Final = 1
RECOVERY: Final = 2  # of one that was found weak
ALL: Final = -1  # in place of a thruster's index

_DETECTED: Final = 20.0
_MOST_EXCESS: Final = 40.0
_LEAST_FIT: Final = 30.0
_LEAD: Final = 10.0
_FEWEST_SAMPLES: Final = 3
# The sums are tuned for a change of this share of the thrust. Half of it is the least they find.
_LEAST_CHANGE: Final = 0.3
# A sample says nothing of a hypothesis if lasting errors could be this share of its signature.
_MOST_MASKED: Final = 0.9
# With this much signature, squared, the size of a change is known to 8%.
_WELL_SEEN: Final = 150.0
# All thrusters seem dead if one command is lost, so that must be seen for so many pulse periods.
_FEWEST_PERIODS: Final = 4.5
# If that has not been seen for so many periods and seconds, a command was indeed lost.
_LAPSE_PERIODS: Final = 2.0
_LAPSE_SECONDS: Final = 0.5
_LONGEST_SEARCH: Final = 120.0  # pulse periods
_NEGLIGIBLE: Final = 1e-9
_PLAIN_RESIDUAL: Final = 25.0  # squared; noise alone is seldom more


class Hypothesis:
    """One thing that may be wrong. In a search, `share` is the part of the thrust that it affects.

    excess                 its cumulative sum
    first_seen, last_seen  the times of samples that plainly showed it
    """

    def __init__(self, kind: int, thruster: int) -> None:
        self.kind: Final = kind
        self.thruster: Final = thruster
        self.excess = 0.0
        self.along = 0.0
        self.size = 0.0
        self.first_seen = math.inf
        self.last_seen = 0.0

    def signature(self, evidence: Evidence) -> Wrench:
        if self.kind == STUCK:
            return evidence.while_off(self.thruster)
        given = evidence.commanded if self.thruster == ALL else evidence.while_on(self.thruster)
        return given if self.kind == RECOVERY or given is NOTHING else given.scaled(-1.0, -1.0)

    def weigh(self, evidence: Evidence, time: float) -> None:
        signature = self.signature(evidence)
        size = signature.dot(signature)
        if size < _NEGLIGIBLE:
            return
        along = signature.dot(evidence.residual)
        self.along, self.size = self.along + along, self.size + size
        change = 1.0 if self.kind == STUCK else _LEAST_CHANGE
        if self.excess == 0.0 and along <= 0.5 * change * size:
            return
        masked = 0.5 * change * size + SIGMAS * evidence.lasting_error(signature)
        if masked < _MOST_MASKED * size:
            self.excess = min(max(self.excess + change * (along - masked), 0.0), _MOST_EXCESS)
            if along > max(masked, SIGMAS * math.sqrt(size)):
                self.first_seen, self.last_seen = min(self.first_seen, time), time

    def forget_fit(self) -> None:
        self.along, self.size, self.first_seen = 0.0, 0.0, math.inf

    def share(self) -> float:
        best = self.along / self.size if self.size > 0.0 else 0.0
        if self.kind == STUCK:
            return min(max(best, 0.8), 1.2)
        return max(best, 0.0) if self.kind == RECOVERY else min(max(best, 0.0), 1.0)

    def fit(self) -> float:
        """Its log-likelihood against a sound vehicle, over the search."""
        share = self.share()
        return share * (self.along - 0.5 * share * self.size)


class Detector:
    """Watches one set of thrusters. `suspect` leads the search, and is None outside one.

    `unexplained` adds up the m/s that searches have seen and not accounted for.
    """

    def __init__(self, response: Response) -> None:
        thrusters = response.thrusters
        working = [n for n, share in enumerate(thrusters.strengths) if share > 0.0]
        weak = [n for n in working if thrusters.strengths[n] < 1.0]
        self._response: Final = response
        self._hypotheses: Final = [
            *[Hypothesis(STUCK, n) for n in working],
            *[Hypothesis(LOSS, n) for n in [*working, ALL]],
            *[Hypothesis(RECOVERY, n) for n in ([*weak, ALL] if weak else weak)],
        ]
        self._period: Final[float] = thrusters.airframe.pwm_period
        self._is_stirred = False  # some sum for a stuck thruster is above zero
        self._began = 0.0
        self._samples = 0
        self.suspect: Hypothesis | None = None
        self.unexplained = 0.0

    def take(self, sample: Sample, mass: float) -> Hypothesis | None:
        """Weigh a sample. Gives the fault, once it is isolated."""
        if self.suspect is None and not self._is_stirred and self._is_quiet(sample, mass):
            return None
        evidence = Evidence(sample, self._response, mass)
        self._is_stirred, is_detected = False, False
        for each in self._hypotheses:
            if self.suspect is None or (each.thruster == ALL and each.excess == 0.0):
                each.forget_fit()
            each.weigh(evidence, sample.time)
            self._is_stirred = self._is_stirred or (each.kind == STUCK and each.excess > 0.0)
            is_detected = is_detected or each.excess >= _DETECTED
        if self.suspect is None:
            if not is_detected:
                return None
            self._began, self._samples = sample.time, 0
            self.unexplained += _FEWEST_SAMPLES * evidence.unexplained  # it has taken some to see
        if evidence.residual.dot(evidence.residual) > _PLAIN_RESIDUAL:
            self.unexplained += evidence.unexplained
        self._samples += 1
        return self._search(sample.time)

    def _is_quiet(self, sample: Sample, mass: float) -> bool:
        """Whether nothing fired, and too little was felt for any thruster to gain by it."""
        if sample.on or min(sample.variance, sample.turn_variance) == 0.0:
            return False
        felt, response = sample.felt, self._response
        size = dot(felt.linear, felt.linear) / sample.variance
        size += dot(felt.angular, felt.angular) / sample.turn_variance
        push, spin = response.least_force * sample.seconds / mass, response.least_spin
        spin *= sample.turn_seconds
        return 4.0 * size < push * push / sample.variance + spin * spin / sample.turn_variance

    def _search(self, time: float) -> Hypothesis | None:
        best, best_fit, next_fit = self._hypotheses[0], -math.inf, -math.inf
        for each in self._hypotheses:
            fit = each.fit()
            if fit > best_fit:
                best, best_fit, next_fit = each, fit, best_fit
            else:
                next_fit = max(next_fit, fit)
        self.suspect = best
        is_over = time - self._began > _LONGEST_SEARCH * self._period
        is_likely = best_fit >= _LEAST_FIT and best.excess >= _DETECTED
        lapse = _LAPSE_PERIODS * self._period + _LAPSE_SECONDS
        has_lapsed = best.thruster == ALL and time - max(best.last_seen, self._began) > lapse
        if is_likely and self._is_well_seen(best) and (is_over or best_fit - next_fit >= _LEAD):
            return best
        if is_over or has_lapsed or (not is_likely and self._has_seen_them_all()):
            self.suspect = None
            for each in self._hypotheses:
                each.excess = 0.0
        return None

    def _is_well_seen(self, best: Hypothesis) -> bool:
        if self._samples < _FEWEST_SAMPLES or best.kind == STUCK:
            return self._samples >= _FEWEST_SAMPLES
        is_lasting = best.last_seen - best.first_seen >= _FEWEST_PERIODS * self._period
        is_large = best.size >= _WELL_SEEN and best.share() >= 0.5 * _LEAST_CHANGE
        return is_large and (is_lasting or best.thruster != ALL)

    def _has_seen_them_all(self) -> bool:
        count = len(self._response.thrusters.airframe.thrusters)
        for each in self._hypotheses:
            if each.kind == LOSS and 0 <= each.thruster < count and each.size < _WELL_SEEN:
                return False
        return True
