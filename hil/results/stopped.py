"""Judges the requirements of a run that the bench stopped on purpose, as `hil timing` does."""

from fnmatch import fnmatchcase

from hil.results.requirements import RUN_BOUNDS, Outcome, outcome

_FIXED = ("format", "seed", "realtime", "drawn.*")
# The figures that flying on could only take further past each bound.
_ONE_WAY = {
    "max": (
        *("delta_v_m_s", "fuel_kg", "ignitions", "end_s", "step", "frames", "wall_s"),
        *("skipped_burns", "lost_records", "link.*", "commands.*", "faults.*", *_FIXED),
    ),
    "min": ("min_range_m", "min_altitude_m", *_FIXED),
}


def judged_so_far(row: Outcome) -> Outcome:
    """The timing is judged in full. Any other bound is missed only if flying on could not help."""
    name, bound = row["name"], row["bound"]
    if bound not in RUN_BOUNDS:
        return row
    is_yet_to_solve = name.startswith("timing.solvers.") and row["value"] is None
    if name.startswith("timing.") and not is_yet_to_solve:
        return outcome(name, bound, row["limit"], row["value"], row["seed"])
    is_final = any(fnmatchcase(name, pattern) for pattern in _ONE_WAY[bound])
    return row if is_final else row | {"met": None}
