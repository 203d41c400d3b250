"""Judges a run, and the drift after it, against the keep-out and the altitude floor."""

from typing import Any, Final

from fsw.astro.vector import norm
from hil.results.scoring import Breach, Score, keep_out_radius
from hil.truth.drift import Drift, drift_of
from hil.truth.sample import Sample
from hil.truth.world import World

DRIFT_HOURS: Final = 24
_ADVICE: Final = (
    "a mission should end by parking on a path that stays clear, as a `safety_ellipse` does "
    "(there is no `park` step yet)"
)


def broken_limits(score: Score, surface: float) -> list[str]:
    """A line for each of the two limits that the run has broken. `surface` is the body's radius."""
    lines = []
    if (breach := score.keep_out_breach) is not None:
        lines.append(
            f"{_how(breach, 'entered', 'inside', 'keep-out')}: the range fell to "
            f"{breach.distance:.3f} m, and the radius is {breach.limit:g} m"
        )
    if (breach := score.floor_breach) is not None:
        lines.append(
            f"{_how(breach, 'went under', 'under', 'altitude floor')}: the altitude fell to "
            f"{(breach.distance - surface) / 1e3:.3f} km, and the floor is "
            f"{(breach.limit - surface) / 1e3:g} km"
        )
    return lines


def _how(breach: Breach, crossed: str, beyond: str, limit: str) -> str:
    if not breach.is_from_outset:
        return f"{crossed} the {limit} at t = {breach.time:.1f} s"
    if breach.time == 0.0:
        return f"started {beyond} the {limit}"
    return f"was {beyond} the {limit} when a command set it at t = {breach.time:.1f} s"


def drift_figures(world: World, score: Score, is_complete: bool) -> dict[str, Any]:
    """The summary's keys on the coast from the run's end. Only a complete run is warned of it."""
    drift = drift_of(world, 3600.0 * DRIFT_HOURS)
    if drift is None:
        warning = "the drift after the end is too violent to follow, so it is not known to be clear"
        return {"drift_range_m": None, "drift_altitude_m": None, "warnings": [warning]}
    surface = world.forces.planet.radius
    return {
        "drift_range_m": drift.least_range(),
        "drift_altitude_m": max(norm(drift.lowest.r) - surface, 0.0),
        "warnings": _drift_warnings(drift, score, surface) if is_complete else [],
    }


def _drift_warnings(drift: Drift, score: Score, surface: float) -> list[str]:
    start = drift.approaches[0]

    def when(sample: Sample) -> str:
        return f"{(sample.time - start.time) / 3600.0:.1f} h later"

    dangers = []
    inside = [
        sample
        for sample in drift.approaches
        if norm(sample.relative_r) < keep_out_radius(score.keep_out, sample)
    ]
    if inside:
        nearest = min(inside, key=lambda sample: norm(sample.relative_r))
        least = f"{norm(nearest.relative_r):.1f} m from the target"
        if inside[0] is not start:
            dangers.append(f"the chaser drifts into the keep-out, to {least} {when(nearest)}")
        elif nearest is start:
            dangers.append(f"the chaser ends inside the keep-out, {least}")
        else:
            dangers.append(
                f"the chaser ends inside the keep-out, and drifts to {least} {when(nearest)}"
            )
    if norm(drift.lowest.r) < score.floor:
        altitude = max(norm(drift.lowest.r) - surface, 0.0)
        dangers.append(
            f"the chaser drifts under the altitude floor, to {altitude / 1e3:.1f} km "
            f"{when(drift.lowest)}"
        )
    return [f"{danger}; {_ADVICE}" for danger in dangers]
