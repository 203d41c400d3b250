"""The public face of the bench. Heavy imports wait until a run needs them."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from hil.bench.runner import Batch


@dataclass(frozen=True)
class RunResult:
    """`summary` is what `hil run --json` prints; the tables map CSV column names to arrays."""

    summary: dict[str, Any]
    trajectory: dict[str, NDArray[np.float64]] = field(repr=False)
    burns: dict[str, NDArray[np.float64]] = field(repr=False)

    @property
    def status(self) -> str:
        return str(self.summary["status"])

    @property
    def ok(self) -> bool:
        return self.status == "complete"

    @property
    def iterations(self) -> int:
        """The number of frames flown."""
        return int(self.summary["frames"])


def run(
    scenario: str | os.PathLike[str],
    *,
    seed: int = 0,
    link: str = "inproc",
    overrides: Sequence[str] = (),
    out: str | os.PathLike[str] | None = None,
) -> RunResult:
    """Fly a scenario, given as a bundled name or a TOML file.

    link is "inproc", "pty", or the device or URL of a running `fsw run`. overrides are
    "a.b=VALUE" strings, as for `--set`. A run folder is written only if out is given.

    Bad input raises ValueError and a port that cannot be opened raises OSError. A run that is
    refused, aborted or loses its link is returned with ok False, and summary["reason"] says why.
    """
    import numbers

    from hil.analysis.folder import RunFolder
    from hil.bench.log import BURN_COLUMNS, TRAJECTORY_COLUMNS
    from hil.bench.runner import INTERRUPTED, LinkOptions, Run
    from hil.scenario.loader import load_scenario

    if not isinstance(scenario, (str, os.PathLike)):
        raise ValueError(f"scenario must be a bundled name or a path, not {scenario!r}")
    if not isinstance(seed, numbers.Integral) or seed < 0:
        raise ValueError(f"seed must be a whole number from 0 up, not {seed!r}")
    if not isinstance(link, str):
        raise ValueError(f"link must be 'inproc', 'pty' or a port name, not {link!r}")
    if isinstance(overrides, (str, Mapping)):
        raise ValueError("overrides must be a list of 'KEY=VALUE' strings")
    loaded = load_scenario(os.fspath(scenario), overrides)
    trajectory: list[list[float]] = []
    burns: list[list[float]] = []

    def gather(batch: Batch) -> None:
        trajectory.extend(batch.trajectory)
        burns.extend(batch.burns)

    folders = [] if out is None else [RunFolder(Path(out), loaded)]
    summary = Run(loaded, int(seed), [gather, *folders]).fly(LinkOptions(link))
    for folder in folders:
        folder.finish(summary)
    if summary["reason"] == INTERRUPTED:
        raise KeyboardInterrupt
    return RunResult(
        summary, _columns(TRAJECTORY_COLUMNS, trajectory), _columns(BURN_COLUMNS, burns)
    )


def _columns(names: Sequence[str], rows: list[list[float]]) -> dict[str, NDArray[np.float64]]:
    import numpy as np

    return dict(zip(names, np.array(rows, dtype=float).reshape(-1, len(names)).T, strict=True))
