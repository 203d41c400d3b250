"""The tables of a run, on their way to files or arrays."""

from typing import Any, Final

from fsw.astro.vector import distance, norm, sub
from fsw.link.messages import Navigation
from hil.truth.sample import Sample
from hil.truth.thrusters import Firing

_STATE: Final = ("x_m", "y_m", "z_m", "vx_m_s", "vy_m_s", "vz_m_s")
COLUMNS: Final[dict[str, list[str]]] = {
    "trajectory": [
        "t_s",
        *[f"{craft}_{name}" for craft in ("chaser", "target") for name in _STATE],
        "mass_kg",
    ],
    "burns": ["start_s", "duration_s", "dvx_m_s", "dvy_m_s", "dvz_m_s"],
    "navigation": ["t_s", *[f"error_{name}" for name in _STATE], "sigma_m", "sigma_m_s"],
    "timeline": ["t_s", "step", "mode"],
    "events": ["t_s", "severity", "text"],
    "records": ["t_s", "name", "value"],
}
SENSOR_COLUMNS: Final[dict[str, list[str]]] = {
    "coverage": ["t_s", "sensor", "state"],
    "residuals": ["t_s", "sensor", "used", "rejected", "residual_1", "residual_2", "residual_3"],
    "covariance": ["t_s", "range_m", "range_error_m", "range_sigma_m", "nees"],
}
VEHICLE_COLUMNS: Final[dict[str, list[str]]] = {
    "attitude": ["t_s", "qw", "qx", "qy", "qz", "wx_rad_s", "wy_rad_s", "wz_rad_s"],
    "pulses": ["start_s", "duration_s", "thruster", "on_s"],
}
# A run has one of these only if its rig puts it among the log's tables.
OPTIONAL_COLUMNS: Final[dict[str, list[str]]] = {**SENSOR_COLUMNS, **VEHICLE_COLUMNS}

# A row is kept once the chaser has moved by this share of the range, or of its orbit's radius.
_RESOLUTION: Final = 0.02


class RunLog:
    """Thins the truth into rows. `tables` has those that have not been taken yet."""

    def __init__(self, start: Sample) -> None:
        self.tables: Final[dict[str, list[list[Any]]]] = {name: [] for name in COLUMNS}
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
        self.tables["burns"].append([*timing, *firing.delivered])

    def add_estimate(self, estimate: Navigation, truth: Sample) -> None:
        r, v = (
            sub(estimate.relative_r, truth.relative_r),
            sub(estimate.relative_v, truth.relative_v),
        )
        sigmas = estimate.position_sigma, estimate.velocity_sigma
        self.tables["navigation"].append([truth.time, *r, *v, *sigmas])

    def _append(self, sample: Sample) -> None:
        self._last = sample
        states = [*sample.r, *sample.v, *sample.target_r, *sample.target_v]
        self.tables["trajectory"].append([sample.time, *states, sample.mass])
