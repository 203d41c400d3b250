"""What a campaign keeps of where one run went."""

from typing import NamedTuple

from fsw.astro.vector import Vec
from hil.results.batch import Batch
from hil.results.scoring import keep_out_radius
from hil.truth.footprint import Footprint, Reach, sample_of


class Trace(NamedTuple):
    """The parts of a run's `Footprint`, and the keep-out's radius at its closest approach."""

    reaches: list[Reach]
    closest: Vec
    keep_out: float
    path: list[Vec]


class Tracer:
    """A run's sink, which makes its trace."""

    def __init__(self, with_path: bool) -> None:
        self._with_path = with_path
        self._footprint: Footprint | None = None
        self._keep_out = 0.0

    def __call__(self, batch: Batch) -> None:
        rows = batch.tables["trajectory"]
        if self._footprint is None:  # the first batch has the start
            self._footprint = Footprint(sample_of(rows[0]), self._with_path)
            self._keep_out = batch.scenario.safety.keep_out_m
        self._footprint.follow(rows)

    def trace(self, min_range: float) -> Trace:
        """The trace of the ended run, whose scored least range is given."""
        footprint = self._footprint
        assert footprint is not None
        radius = keep_out_radius(self._keep_out, footprint.nearest)
        reaches, closest = footprint.reaches(min_range), footprint.closest(min_range)
        return Trace(reaches, closest, radius, footprint.path())
