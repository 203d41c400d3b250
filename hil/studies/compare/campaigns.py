"""The figures of two campaigns, compared a row at a time so that memory stays flat."""

import shlex
from collections import Counter
from collections.abc import Callable, Iterable
from itertools import zip_longest
from pathlib import Path
from typing import Any

from hil.results.figures import rerun_command
from hil.studies.campaign.runs import MEASURES, Row
from hil.studies.compare import statistics
from hil.studies.compare.statistics import Interval, Moments
from hil.studies.stored_campaign import finite_rows

# A run has an outcome or not. None means that it was stored without a verdict.
_OUTCOMES: dict[str, Callable[[Row], bool | None]] = {
    "passed": lambda row: row["passed"],
    "complete": lambda row: row["status"] == "complete",
    "keep_out_violation": lambda row: row["keep_out_violation"],
}


def _row(name: str, values: list[float | None], runs: list[int], interval: Interval) -> Row:
    first, second = values
    return {
        "name": name,
        "first": first,
        "second": second,
        "difference": None if first is None or second is None else second - first,
        "ci95": interval,
        "stands_out": interval is not None and not interval[0] <= 0.0 <= interval[1],
        "runs": runs,
    }


class _Mean:
    """One figure of both campaigns. Like their own statistics, it is of complete runs only."""

    def __init__(self, name: str, paired: bool) -> None:
        self._name, self._paired = name, paired
        self._sides = Moments(), Moments()
        self._differences = Moments()

    def add(self, rows: Iterable[Row | None]) -> None:
        values = [row[self._name] if row and row["status"] == "complete" else None for row in rows]
        if self._paired:
            if values[0] is None or values[1] is None:
                return
            self._differences.add(values[1] - values[0])
        for side, value in zip(self._sides, values, strict=True):
            if value is not None:
                side.add(value)

    def row(self) -> Row:
        interval = (
            statistics.paired_means(self._differences)
            if self._paired
            else statistics.independent_means(*self._sides)
        )
        means = [side.mean if side.count else None for side in self._sides]
        return _row(self._name, means, [side.count for side in self._sides], interval)


class _Share:
    """The share of each campaign's runs that have an outcome."""

    def __init__(self, name: str, paired: bool) -> None:
        self._name, self._paired = name, paired
        self._sides: tuple[Counter[bool | None], ...] = Counter(), Counter()
        self._pairs: Counter[tuple[bool | None, ...]] = Counter()

    def add(self, rows: Iterable[Row | None]) -> None:
        outcome = _OUTCOMES[self._name]
        for side, row in zip(self._sides, rows, strict=True):
            if row is not None:
                side[outcome(row)] += 1
        self._pairs[tuple(None if row is None else outcome(row) for row in rows)] += 1

    def row(self) -> Row:
        first, second = self._sides
        # Of runs without a verdict only the failures are known, so their share would mislead.
        shares = [
            side[True] / side.total() if side and not side[None] else None for side in self._sides
        ]
        if None in shares:
            interval = None
        elif self._paired:
            lost, gained = self._pairs[True, False], self._pairs[False, True]
            interval = statistics.paired_shares(lost, gained, first.total())
        else:
            interval = statistics.independent_shares(
                first[True], first.total(), second[True], second.total()
            )
        return _row(self._name, shares, [first.total(), second.total()], interval)


def _other_results_differ(one: Row, other: Row) -> bool:
    """Runs with equal digests differ too if the world does, or the verdict on it."""
    verdicts = {one["passed"], other["passed"]} - {None}
    return len(verdicts) > 1 or any(one[key] != other[key] for key in ("status", *MEASURES))


def compare_campaigns(folders: list[Path], summaries: list[dict[str, Any]]) -> dict[str, Any]:
    """Compare the runs of two campaigns. With one seed, only the runs that both flew count."""
    paired = summaries[0]["seed"] == summaries[1]["seed"]
    means = [_Mean(name, paired) for name in MEASURES]
    shares = [_Share(name, paired) for name in _OUTCOMES]
    adders = [mean.add for mean in means] + [share.add for share in shares]
    first_seeds: dict[str, int] = {}
    pairs = differing = 0
    tables = list(map(finite_rows, folders, summaries))
    for rows in zip(*tables, strict=False) if paired else zip_longest(*tables):
        for add in adders:
            add(rows)
        if paired:
            one, other = rows
            pairs += 1
            if one["digest"] != other["digest"] or _other_results_differ(one, other):
                differing += 1
                what = "digest" if one["digest"] != other["digest"] else "figures"
                first_seeds.setdefault(what, one["seed"])
    return {
        "same_results": paired and not differing and summaries[0]["runs"] == summaries[1]["runs"],
        "paired": paired,
        "pairs": pairs,
        "differing_pairs": differing,
        "figures": [
            row | {"p95": [summary[row["name"]]["p95"] for summary in summaries]}
            for row in (mean.row() for mean in means)
        ],
        "shares": [share.row() for share in shares],
        "first_seed": _first_seed(first_seeds, folders, summaries),
    }


def _first_seed(
    seeds: dict[str, int], folders: list[Path], summaries: list[dict[str, Any]]
) -> dict[str, Any] | None:
    """The first seed whose digest differs, or else whose figures do, and how to look into it."""
    if not seeds:
        return None
    what = "digest" if "digest" in seeds else "figures"
    outs = [f"seed-{seeds[what]}-{side}" for side in "ab"]
    flights = [
        f"{rerun_command(folder, seeds[what], summary)} --out {out}"
        for folder, summary, out in zip(folders, summaries, outs, strict=True)
    ]
    commands = [*flights, shlex.join(["hil", "compare", *outs])]
    return {"seed": seeds[what], "differs_in": what, "commands": commands}
