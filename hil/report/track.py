"""Relative motion as arrays: of a run, of a plan, or of a coast."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

import numpy as np

from fsw.astro.vector import distance
from fsw.model.corridor import Corridor
from fsw.model.state import State
from hil.report.page import Array
from hil.scenario.schema import Scenario
from hil.scenario.uplink import as_uplinked
from hil.truth.sample import Sample

Both = TypeVar("Both", State, Sample)
Spell = tuple[str, float, float]

# A path through the target, or the body's centre, would otherwise take ever shorter steps.
_NEAREST = 0.5  # m
_SHORTEST_STEP = 1e-6  # s


def _unit(vectors: Array) -> Array:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=1, keepdims=True))


def coasting(
    state: Both,
    end: float,
    advance: Callable[[Both, float], Both],
    radian: Callable[[Both], float],
    share: float,
) -> Iterator[Both]:
    """Yield the states after one up to a time, close enough together to be drawn as a line.

    In a step the chaser moves by at most a `share` of its range, and of a radian of orbit.
    """
    while state.time < end:
        apart = max(distance(state.r, state.target_r), _NEAREST)
        passing = apart / max(distance(state.v, state.target_v), 1e-12)
        step = max(share * min(passing, radian(state)), _SHORTEST_STEP)
        state = advance(state, min(state.time + step, end))
        yield state


def as_table(states: Iterable[State | Sample]) -> Array:
    """Lay states out as the rows that a `Track` takes."""
    return np.array([(at.time, *at.r, *at.v, *at.target_r, *at.target_v) for at in states])


class Track:
    """The chaser as the target sees it, from rows of a time and both inertial states.

    `r` is in VVLH, a row for each of the times `t`. `speed` is inertial, as the keep-out takes it,
    and `vvlh_speed` is seen from the rotating axes, as a corridor takes it.
    """

    def __init__(self, table: Array) -> None:
        self.t = table[:, 0]
        chaser_r, chaser_v, target_r, target_v = np.hsplit(table[:, 1:13], 4)
        offset, motion = chaser_r - target_r, chaser_v - target_v
        momentum = np.cross(target_r, target_v)
        down, against_normal = -_unit(target_r), -_unit(momentum)
        axes = np.cross(against_normal, down), against_normal, down
        spin = momentum / np.vecdot(target_r, target_r)[:, None]
        self.r = np.column_stack([np.vecdot(offset, axis) for axis in axes])
        self.range = np.linalg.norm(offset, axis=1)
        self.closing = -np.vecdot(offset, motion) / np.maximum(self.range, 1e-9)
        self.speed = np.linalg.norm(motion, axis=1)
        self.vvlh_speed = np.linalg.norm(motion - np.cross(spin, offset), axis=1)
        self.radius = np.linalg.norm(chaser_r, axis=1)

    def at(self, times: Array) -> Array:
        return np.column_stack([np.interp(times, self.t, axis) for axis in self.r.T])


class Journey(Track):
    """A track through a scenario's steps: what the pictures of a run and of a plan share.

    From `refused_from` on, it is the path of a step that was refused, for what happens at `breach`.
    """

    refused_from = np.inf
    breach: float | None = None

    def __init__(self, scenario: Scenario, table: Array) -> None:
        super().__init__(table)
        self.scenario = scenario
        self.mission = as_uplinked(scenario)
        self.steps = self.mission.steps

    def ignitions(self) -> tuple[Array, Array]:
        """Return the start and the delta-v of each burn."""
        raise NotImplementedError

    def step_spells(self) -> list[Spell]:
        """Return the number of each step in turn, with its start and its end."""
        raise NotImplementedError

    def step_name(self, step: str) -> str:
        return f"{step} {self.steps[int(step)].kind.name}"

    def keep_out(self, speeds: Array) -> Array:
        """Return the keep-out's radius at each of these relative speeds."""
        return np.array(list(map(self.mission.parameters.limits.keep_out_at, speeds.tolist())))

    def approaches(self) -> list[tuple[Corridor, float, float]]:
        """Return each corridor that a step opens, with that step's start and end."""
        return [
            (opens(self.steps[int(step)]), start, end)
            for step, start, end in self.step_spells()
            if (opens := self.steps[int(step)].kind.opens_corridor) is not None
        ]
