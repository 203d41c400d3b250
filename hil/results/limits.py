"""Judges a run, and the drift after it, against the keep-out and the altitude floor."""

from typing import Any, Final

from fsw.astro.vector import norm
from hil.results.scoring import Breach, DriftOut, Score, keep_out_radius
from hil.truth.drift import Drift, drift_of
from hil.truth.sample import Sample
from hil.truth.vehicle_world import VehicleWorld
from hil.truth.world import World

DRIFT_HOURS: Final = 24
_UNKNOWN: Final = "the drift after the end is too violent to follow, so it is not known to be clear"
_ADVICE: Final = "end the mission with a `park` step, which goes to a path that stays clear"
_LONGER: Final = "give the last `park` step more `hours`"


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


class Aftermath:
    """The coast from a run's end, for a day. `dangers` are the limits that only it breaks.

    A mission that is given up in a corridor may drift out of it. One that completes is told.
    If its last step promised a clear drift for `promised` seconds, `broken_promises` has a line
    for each limit that is broken in those. A thruster that is left firing allows no coast at all.
    """

    def __init__(
        self, world: World, score: Score, is_complete: bool, promised: float | None = None
    ) -> None:
        firing = world.left_firing if isinstance(world, VehicleWorld) else []
        drift = None if firing else drift_of(world, 3600.0 * DRIFT_HOURS)
        self.figures: Final[dict[str, Any]] = dict.fromkeys(("drift_range_m", "drift_altitude_m"))
        self.dangers: Final[list[str]] = []
        self.warnings: Final[list[str]] = []
        self.broken_promises: Final[list[str]] = []
        if firing:
            stuck = f"thruster {firing[0]} is left stuck on, so the drift is not known to be clear"
            (self.broken_promises if is_complete else self.dangers).append(stuck)
            return
        if is_complete and promised is not None:
            parked = drift if promised == 3600.0 * DRIFT_HOURS else drift_of(world, promised)
            self.broken_promises.extend(
                f"did not stay clear for {promised / 3600.0:g} h after its last step: {danger}"
                for danger in _dangers(parked, score, world.forces.planet.radius)
            )
        if drift is None:
            self.dangers.append(_UNKNOWN)
            self.warnings.append(_UNKNOWN)
            return
        surface = world.forces.planet.radius
        self.figures["drift_range_m"] = drift.least_range()
        self.figures["drift_altitude_m"] = max(norm(drift.lowest.r) - surface, 0.0)
        rule = None if is_complete else _drift_out_rule(drift, score)
        too_near = _in_the_keep_out(drift, score.keep_out, rule)
        too_low = _under_the_floor(drift, score.floor, surface)
        self.dangers.extend(too_near if score.keep_out_breach is None else [])
        self.dangers.extend(too_low if score.floor_breach is None else [])
        if is_complete and not self.broken_promises:
            advice = _ADVICE if promised is None else _LONGER
            self.warnings.extend(f"{danger}; {advice}" for danger in too_near + too_low)


def _dangers(drift: Drift | None, score: Score, surface: float) -> list[str]:
    if drift is None:
        return [_UNKNOWN]
    too_near = _in_the_keep_out(drift, score.keep_out, None)
    return too_near + _under_the_floor(drift, score.floor, surface)


def _when(drift: Drift, sample: Sample) -> str:
    return f"{(sample.time - drift.approaches[0].time) / 3600.0:.1f} h later"


def _is_inside(keep_out: float, sample: Sample) -> bool:
    return norm(sample.relative_r) < keep_out_radius(keep_out, sample)


def _drift_out_rule(drift: Drift, score: Score) -> DriftOut | None:
    """The rule for a chaser that has ended inside the keep-out by way of a corridor."""
    end = drift.approaches[0]
    if score.corridor is None or not _is_inside(score.keep_out, end):
        return None
    return score.drift_out or DriftOut(end)


def _in_the_keep_out(drift: Drift, keep_out: float, rule: DriftOut | None) -> list[str]:
    start, last = drift.approaches[0], drift.approaches[-1]
    inside = [
        sample
        for sample, farthest in zip(drift.approaches, drift.farthest, strict=True)
        if _is_inside(keep_out, sample)
        if rule is None
        or sample is last
        or farthest >= keep_out
        or not rule.admits(norm(sample.relative_r))
    ]
    if not inside:
        return []
    nearest = min(inside, key=lambda sample: norm(sample.relative_r))
    least, when = f"{norm(nearest.relative_r):.1f} m from the target", _when(drift, nearest)
    if rule is not None:
        return [f"the chaser does not drift out of the keep-out for good: it is {least} {when}"]
    if inside[0] is not start:
        return [f"the chaser drifts into the keep-out, to {least} {when}"]
    if nearest is start:
        return [f"the chaser ends inside the keep-out, {least}"]
    return [f"the chaser ends inside the keep-out, and drifts to {least} {when}"]


def _under_the_floor(drift: Drift, floor: float, surface: float) -> list[str]:
    if norm(drift.lowest.r) >= floor:
        return []
    altitude = max(norm(drift.lowest.r) - surface, 0.0)
    return [
        f"the chaser drifts under the altitude floor, to {altitude / 1e3:.1f} km "
        f"{_when(drift, drift.lowest)}"
    ]
