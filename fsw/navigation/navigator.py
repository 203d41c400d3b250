"""Navigation on the sensor that measures the whole relative state."""

from typing import Final

from fsw.astro.vector import Vec
from fsw.model.parameters import Parameters
from fsw.model.state import State
from fsw.model.uncertainty import LEAST_POSITION_SIGMA, LEAST_THRUST_SIGMA, LEAST_VELOCITY_SIGMA
from fsw.navigation.propagator import Propagator
from fsw.navigation.relative_filter import RelativeFilter


class Navigator(Propagator):
    """A propagator whose filter, `blocks`, takes a measured position and velocity."""

    def __init__(self, parameters: Parameters, first: State) -> None:
        errors = parameters.errors
        blocks = RelativeFilter(max(errors.thrust_scale, LEAST_THRUST_SIGMA), errors.misalignment)
        super().__init__(parameters, first, blocks)
        self.blocks: Final = blocks
        self.restart(first.relative_r(), first.relative_v())

    def surprise(self, r: Vec, v: Vec) -> tuple[float, float]:
        return self.blocks.surprise(r, v, self.position_sigma(), self.velocity_sigma())

    def correct(self, r: Vec, v: Vec) -> None:
        self.blocks.update(r, v, self.position_sigma(), self.velocity_sigma())
        self.reset_fuel_count()

    def restart(self, r: Vec, v: Vec) -> None:
        self.blocks.restart(r, v, self.position_sigma(), self.velocity_sigma())
        self.reset_fuel_count()

    def position_sigma(self) -> float:
        return max(self.parameters.errors.position_at(self.state.range()), LEAST_POSITION_SIGMA)

    def velocity_sigma(self) -> float:
        return max(self.parameters.errors.velocity, LEAST_VELOCITY_SIGMA)
