"""The figures and the paths of two runs, compared."""

from typing import Any

import numpy as np

from hil.results.arrays import Table, are_equal
from hil.studies.compare.paths import compare_paths, first_differing_burn
from hil.studies.compare.settings import dotted

_ALWAYS_LISTED = ("miss_m", "delta_v_m_s", "fuel_kg", "ignitions", "min_range_m", "end_s")
# These measure the machine, or are compared elsewhere.
_NO_FIGURES = ("format", "seed", "drawn", "plugins", "requirements", "realtime", "wall_s", "timing")


def _numbers(summary: dict[str, Any]) -> dict[str, float | None]:
    kept = {key: value for key, value in summary.items() if key not in _NO_FIGURES}
    return {key: value for key, value in dotted(kept) if type(value) in (int, float)}


def _figures(first: dict[str, Any], second: dict[str, Any]) -> list[dict[str, Any]]:
    """The main figures, and any other that differs, unless one's release did not have it."""
    ones, others, rows = _numbers(first), _numbers(second), []
    for name in dict.fromkeys([*_ALWAYS_LISTED, *ones, *others]):
        one, other, key = ones.get(name), others.get(name), name.partition(".")[0]
        if name in _ALWAYS_LISTED or (one != other and key in first and key in second):
            difference = None if one is None or other is None else other - one
            rows.append({"name": name, "first": one, "second": other, "difference": difference})
    return rows


def _step_at(relative: Table, time: float) -> int:
    """The step that was being flown up to this time."""
    row = int(np.searchsorted(relative["t_s"], time))
    return int(relative["step"][min(row, len(relative["t_s"]) - 1)])


def compare_runs(summaries: list[dict[str, Any]], tables: list[dict[str, Table]]) -> dict[str, Any]:
    """Compare what two runs did. `same_results` leaves their verdicts to the caller."""
    first, second = tables
    figures = _figures(*summaries)
    paths = compare_paths(first["trajectory"], second["trajectory"])
    if (parting := paths["parting"]) is not None:
        parting["steps"] = [_step_at(each["relative"], parting["t_s"]) for each in tables]
    differing = [name for name in first if not are_equal(first[name], second[name])]
    return {
        "same_results": not differing
        and all(row["first"] == row["second"] for row in figures)
        and all(summaries[0][key] == summaries[1][key] for key in ("digest", "status", "reason")),
        "figures": figures,
        "paths": paths,
        "first_burn": first_differing_burn(first["burns"], second["burns"]),
        "differing_tables": differing,
    }
