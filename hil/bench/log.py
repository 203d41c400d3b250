"""The truth of a run, thinned, on its way to a file or an array."""

from typing import Final

from fsw.astro.vector import distance, norm
from hil.truth.sample import Sample
from hil.truth.thrusters import Firing

_STATE: Final = ("x_m", "y_m", "z_m", "vx_m_s", "vy_m_s", "vz_m_s")
TRAJECTORY_COLUMNS: Final = (
    "t_s",
    *[f"{craft}_{name}" for craft in ("chaser", "target") for name in _STATE],
    "mass_kg",
)
BURN_COLUMNS: Final = ("start_s", "duration_s", "dvx_m_s", "dvy_m_s", "dvz_m_s")

# A row is kept once the chaser has moved by this share of the range, or of its orbit's radius.
_RESOLUTION: Final = 0.02


class TruthLog:
    def __init__(self, start: Sample) -> None:
        self.trajectory: Final[list[list[float]]] = []
        self.burns: Final[list[list[float]]] = []
        self._last = start
        self._append(start)

    def offer(self, sample: Sample) -> None:
        last = self._last
        moved = distance(sample.relative_r, last.relative_r) > _RESOLUTION * norm(last.relative_r)
        if moved or distance(sample.r, last.r) > _RESOLUTION * norm(last.r):
            self.keep(sample)

    def keep(self, sample: Sample) -> None:
        if sample.time > self._last.time:
            self._append(sample)

    def add_burn(self, firing: Firing) -> None:
        timing = [firing.start_ns / 1e9, (firing.end_ns - firing.start_ns) / 1e9]
        self.burns.append([*timing, *firing.delivered])

    def _append(self, sample: Sample) -> None:
        self._last = sample
        states = [*sample.r, *sample.v, *sample.target_r, *sample.target_v]
        self.trajectory.append([sample.time, *states, sample.mass])
