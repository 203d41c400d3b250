"""A stored plan's path: its burns, applied to its initial states in the flight model."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from fsw.astro.bodies import Body
from fsw.astro.gravity import radian_time
from fsw.astro.vector import Vec
from fsw.astro.work import finish
from fsw.model.state import State, coast_to
from hil.report.page import Array
from hil.report.track import Journey, Spell, as_table, coasting
from hil.scenario.schema import Scenario
from hil.scenario.start import as_vector
from hil.scenario.uplink import as_uplinked

_FINEST_SHARE = 0.02
_POINTS_FOR_ORBITS = 15_000  # a longer plan is drawn more coarsely
_MOST_RADIANS = 1e6


def _vector(numbers: list[float]) -> Vec:
    if not all(map(math.isfinite, numbers)):
        raise ValueError(f"{numbers} is not a finite vector")
    return as_vector(numbers)


class Planned(Journey):
    """The planned steps, and then the refused one, if it has a path. Nothing is planned again."""

    def __init__(self, scenario: Scenario, plan: dict[str, Any]) -> None:
        self._burns = list(plan["burns"])
        self._ends = [(step["step"], float(step["end_s"])) for step in plan["steps"]]
        if offending := plan["offending"]:
            self.refused_from, self.breach = plan["end_s"], offending["t_s"]
            self._burns += offending["burns"]
            self._ends.append((offending["step"], float(offending["path"][-1]["t_s"])))
        body = as_uplinked(scenario).parameters.body
        super().__init__(scenario, as_table(self._states(body, plan)))

    def _states(self, body: Body, plan: dict[str, Any]) -> Iterator[State]:
        def advance(state: State, time: float) -> State:
            return finish(coast_to(body, state, time))

        def radian(state: State) -> float:
            return radian_time(body, state.target_r, state.target_v)

        target_r, target_v, r, v = (
            _vector(plan[craft][at : at + 3]) for craft in ("target", "chaser") for at in (0, 3)
        )
        state = State(0.0, target_r, target_v, r, v, 1.0)  # an impulse needs no mass
        stops: list[tuple[float, Vec | None]] = [(end, None) for _, end in self._ends]
        stops += [(float(burn["t_s"]), _vector(burn["dv_m_s"])) for burn in self._burns]
        stops += [] if self.breach is None else [(self.breach, None)]
        for time, _ in stops:
            if not 0.0 <= time < _MOST_RADIANS * radian(state):
                raise ValueError(f"no plan has a time of {time:g} s")
        stops.sort(key=lambda stop: stop[0])
        radians = stops[-1][0] / radian(state) if stops else 0.0
        share = max(_FINEST_SHARE, radians / _POINTS_FOR_ORBITS)
        yield state
        for time, dv in stops:
            coast = list(coasting(state, time, advance, radian, share))
            yield from coast
            state = coast[-1] if coast else state
            if dv is not None:
                state = state.after_impulse(dv, 0.0)
                yield state

    def ignitions(self) -> tuple[Array, Array]:
        sizes = [math.hypot(*burn["dv_m_s"]) for burn in self._burns]
        return np.array([burn["t_s"] for burn in self._burns], float), np.array(sizes, float)

    def step_spells(self) -> list[Spell]:
        starts = [0.0, *(end for _, end in self._ends)]
        return [
            (str(step), start, end) for (step, end), start in zip(self._ends, starts, strict=False)
        ]
