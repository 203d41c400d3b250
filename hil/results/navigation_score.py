"""Scores the flight computer's estimates against the truth: their error, and their honesty."""

import math

from fsw.astro.vector import dot, norm, sub, unit
from fsw.link.messages import Covariance, Navigation
from hil.truth.sample import Sample


def covariance_matrix(report: Covariance) -> list[list[float]]:
    """Return a report's six rows: position and then velocity, in inertial axes."""
    (xx, yy, zz), (xy, xz, yz) = report.position_variance, report.position_pairs
    (uu, vv, ww), (uv, uw, vw) = report.velocity_variance, report.velocity_pairs
    x, y, z = report.x_velocity, report.y_velocity, report.z_velocity
    return [
        [xx, xy, xz, x[0], x[1], x[2]],
        [xy, yy, yz, y[0], y[1], y[2]],
        [xz, yz, zz, z[0], z[1], z[2]],
        [x[0], y[0], z[0], uu, uv, uw],
        [x[1], y[1], z[1], uv, vv, vw],
        [x[2], y[2], z[2], uw, vw, ww],
    ]


def _normalised_square(matrix: list[list[float]], error: list[float]) -> float:
    """Return e' inverse(P) e, or NaN if P is not positive definite. It uses both of them up."""
    total, size = 0.0, len(error)
    for at in range(size):
        pivot = matrix[at]
        if not pivot[at] > 0.0:
            return math.nan
        total += error[at] * error[at] / pivot[at]
        for below in range(at + 1, size):
            row, share = matrix[below], pivot[below] / pivot[at]
            error[below] -= share * error[at]
            for column in range(below, size):
                row[column] -= share * pivot[column]
    return total


class NavigationScore:
    """The means over a run's estimates, each of which counts once.

    NEES is the error squared in units of the covariance, which is 6 for an honest filter.
    """

    def __init__(self) -> None:
        self._count = 0
        self._squares = 0.0
        self._nees = 0.0

    def add_sigmas(self, estimate: Navigation, truth: Sample) -> None:
        """Take an estimate whose errors are said to be alike on every axis, and independent."""
        r = sub(estimate.relative_r, truth.relative_r)
        v = sub(estimate.relative_v, truth.relative_v)
        position = estimate.position_sigma * estimate.position_sigma
        velocity = estimate.velocity_sigma * estimate.velocity_sigma
        is_uncertain = position > 0.0 and velocity > 0.0
        nees = dot(r, r) / position + dot(v, v) / velocity if is_uncertain else math.nan
        self._add(dot(r, r), nees)

    def add_covariance(self, report: Covariance, truth: Sample) -> list[float]:
        """Take an estimate with its whole covariance, and return its row of covariance.csv."""
        r, v = sub(report.relative_r, truth.relative_r), sub(report.relative_v, truth.relative_v)
        matrix, line = covariance_matrix(report), unit(report.relative_r)
        x, y, z = [dot((row[0], row[1], row[2]), line) for row in matrix[:3]]
        range_sigma = math.sqrt(max(dot((x, y, z), line), 0.0))
        nees = _normalised_square(matrix, [r[0], r[1], r[2], v[0], v[1], v[2]])
        self._add(dot(r, r), nees)
        distance = norm(truth.relative_r)
        return [truth.time, distance, norm(report.relative_r) - distance, range_sigma, nees]

    def figures(self) -> dict[str, float | None]:
        """Each is None if there is no estimate, or if any estimate gave no such figure."""
        return {
            "position_rms_m": self._finite(math.sqrt(self._squares / max(self._count, 1))),
            "nees": self._finite(self._nees / max(self._count, 1)),
        }

    def _finite(self, figure: float) -> float | None:
        return figure if self._count > 0 and math.isfinite(figure) else None

    def _add(self, square: float, nees: float) -> None:
        self._count += 1
        self._squares += square
        self._nees += nees
