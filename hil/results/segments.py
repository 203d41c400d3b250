"""A run's truth as the segments of an ephemeris: one for each burn, and one for each coast.

The rows of trajectory.csv are too few in a burn, and too uneven, for a reader's polynomial. So the
truth's own integrator carries them on to evenly spaced times. Tables are read a row at a time.
"""

import itertools
import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from fsw.astro.vector import ZERO, Vec, norm, scale
from fsw.runtime.clock import to_ns
from hil.orbits.writing import Segment
from hil.results.log import COLUMNS
from hil.results.tables import read_numbers
from hil.scenario.environment import forces_on
from hil.scenario.schema import Scenario
from hil.truth.world import carry, radian_time

# Rows are this share apart of the time in which the motion changes: a radian, or all the mass.
_STEP_SHARE = 0.02
_DEGREE = 7
# A segment under this share of that time needs only a cubic.
_SHORT_SHARE = 0.006
_SHORT_DEGREE = 3
# Many readers keep only microseconds, and refuse two states at one time.
_LEAST_GAP_NS = 2000
# Below this the air slows a craft sooner than its orbit turns it.
_THICK_AIR_M = 150e3
_THICK_AIR_S = 25.0


class Burn(NamedTuple):
    """A row of burns.csv, with the chaser's mass at its start and the mass that it used."""

    start_ns: int
    end_ns: int
    dv: Vec
    mass: float
    used: float


class _Stretch(NamedTuple):
    """A span of mission time with a steady thrust in N, and a steady `flow` in kg/s."""

    start_ns: int
    end_ns: int
    force: Vec = ZERO
    flow: float = 0.0


class State(NamedTuple):
    time_ns: int
    r: Vec
    v: Vec
    mass: float


def states_of(folder: Path, scenario: Scenario, role: str) -> Iterator[State]:
    """Yield one craft's rows of trajectory.csv."""
    columns = [name for name in COLUMNS["trajectory"] if name.startswith(("t_s", role, "mass"))]
    for time, x, y, z, vx, vy, vz, mass in read_numbers(folder / "trajectory.csv", columns):
        own_mass = mass if role == "chaser" else scenario.target.mass_kg
        yield State(to_ns(time), (x, y, z), (vx, vy, vz), own_mass)


def burns_of(folder: Path, scenario: Scenario) -> Iterator[Burn]:
    """Yield the run's burns. The trajectory has a row at every cut-off."""
    rows = states_of(folder, scenario, "chaser")
    row, last_end = next(rows), 0
    for start, duration, x, y, z in read_numbers(folder / "burns.csv", COLUMNS["burns"]):
        mass, end = row.mass, to_ns(start) + to_ns(duration)
        while row.time_ns < end:
            row = next(rows, row._replace(time_ns=end))
        # A command that comes while the motor burns has to wait for it.
        yield Burn(max(to_ns(start), last_end), end, (x, y, z), mass, mass - row.mass)
        last_end = end


def _chaser_stretches(burns: Iterable[Burn], end_ns: int) -> Iterator[_Stretch]:
    coast_from = 0
    for burn in burns:
        seconds, share = (burn.end_ns - burn.start_ns) / 1e9, burn.used / burn.mass
        # The rocket equation, for the force that gave this delta-v.
        mean_mass = burn.used / -math.log1p(-share) if share > 0.0 else burn.mass
        yield _Stretch(coast_from, burn.start_ns)
        yield _Stretch(*burn[:2], scale(burn.dv, mean_mass / seconds), burn.used / seconds)
        coast_from = burn.end_ns
    yield _Stretch(coast_from, end_ns)


def _target_stretches(scenario: Scenario, rows: Iterable[State], end_ns: int) -> Iterator[_Stretch]:
    """The trajectory has a row where an impulse is due, and the next is the first to have it."""
    due = sorted(to_ns(entry.at_s) for entry in scenario.fault if entry.dv_m_s is not None)
    coast_from = 0
    for before, after in itertools.pairwise(rows if due else ()):
        if due and due[0] <= before.time_ns:
            due.pop(0)
            yield _Stretch(coast_from, after.time_ns)
            coast_from = after.time_ns
    yield _Stretch(coast_from, end_ns)


class _Path:
    """One craft's true state, at times that never go back."""

    def __init__(self, folder: Path, scenario: Scenario, role: str) -> None:
        self._forces = forces_on(scenario, getattr(scenario, role), scenario.truth.forces)
        self._has_air = "drag" in scenario.truth.forces
        self._rows = states_of(folder, scenario, role)
        self._state = next(self._rows)
        self._next = next(self._rows, None)

    def segment(self, stretch: _Stretch) -> Segment:
        first, length = self._at(stretch.start_ns, stretch), stretch.end_ns - stretch.start_ns
        is_short = length < _SHORT_SHARE * self._change_ns(first, stretch)
        degree = min(_SHORT_DEGREE if is_short else _DEGREE, length // _LEAST_GAP_NS)
        return Segment(*stretch[:2], degree, self._spread(first, stretch, degree))

    def _spread(
        self, state: State, stretch: _Stretch, degree: int
    ) -> Iterator[tuple[int, tuple[float, ...]]]:
        """Yield rows at steps that change only slowly, and enough of them for the degree."""
        for steps_taken in itertools.count():
            yield state.time_ns, (*state.r, *state.v)
            if degree == 0 or (left := stretch.end_ns - state.time_ns) == 0:
                return
            longest = max(_STEP_SHARE * self._change_ns(state, stretch), 2 * _LEAST_GAP_NS)
            steps = max(math.ceil(left / longest), degree - steps_taken)
            state = self._at(state.time_ns + left // steps, stretch)

    def _change_ns(self, state: State, stretch: _Stretch) -> float:
        """Return about the least time in which the motion changes altogether."""
        seconds = radian_time(self._forces, state.r, state.v)
        if stretch.flow > 0.0:
            seconds = min(seconds, state.mass / stretch.flow)
        if self._has_air and norm(state.r) < self._forces.planet.radius + _THICK_AIR_M:
            seconds = min(seconds, _THICK_AIR_S)
        return 1e9 * seconds

    def _at(self, time_ns: int, stretch: _Stretch) -> State:
        """Carry on the latest state that is known. A row at the end is the next stretch's."""
        latest = min(time_ns, max(stretch.end_ns - 1, stretch.start_ns))
        while self._next is not None and self._next.time_ns <= latest:
            self._state, self._next = self._next, next(self._rows, None)
        known, r, v, mass = self._state
        push = stretch.force, stretch.flow
        r, v, mass = carry(self._forces, known / 1e9, r, v, mass, (time_ns - known) / 1e9, *push)
        self._state = State(time_ns, r, v, mass)
        return self._state


def segments_of(folder: Path, scenario: Scenario, role: str, end_ns: int) -> Iterator[Segment]:
    """Yield one craft's segments. The rows of each must be taken before the next is asked for."""
    if role == "chaser":
        stretches = _chaser_stretches(burns_of(folder, scenario), end_ns)
    else:
        stretches = _target_stretches(scenario, states_of(folder, scenario, role), end_ns)
    path, is_empty = _Path(folder, scenario, role), True
    for stretch in stretches:
        if stretch.end_ns - stretch.start_ns >= _LEAST_GAP_NS:
            is_empty = False
            yield path.segment(stretch)
    if is_empty:
        yield path.segment(_Stretch(0, 0))
