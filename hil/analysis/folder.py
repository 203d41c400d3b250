"""Result folders. They are only ever made new, so nothing is overwritten."""

import csv
import itertools
import json
import re
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

import tomli_w

from fsw.link.messages import SEVERITY_NAMES
from hil.bench.log import BURN_COLUMNS, TRAJECTORY_COLUMNS
from hil.bench.recording import RECORDING
from hil.bench.runner import Batch
from hil.errors import InputError
from hil.scenario.schema import Scenario

_SUMMARY_EVERY_S = 0.5


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    """A failed write, as on a full disk, does not name its file by itself."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None


def check_folder(out: Path | None) -> None:
    if out is not None and out.exists() and (not out.is_dir() or any(out.iterdir())):
        raise InputError(f"--out {out} exists and is not an empty folder")


def create_folder(out: Path | None, scenario: Scenario) -> Path:
    """The folder asked for, or a new one under runs/, with the resolved scenario in it."""
    check_folder(out)
    if out is None:
        out = _fresh_folder(scenario.name)
    out.mkdir(parents=True, exist_ok=True)
    with _naming(out), (out / "scenario.toml").open("xb") as file:
        tomli_w.dump(scenario.resolved(), file)
    return out


def _fresh_folder(name: str) -> Path:
    stem = f"{re.sub(r'[^A-Za-z0-9_-]+', '_', name)[:60]}-{datetime.now():%Y%m%d-%H%M%S}"
    Path("runs").mkdir(exist_ok=True)
    for attempt in itertools.count(1):
        folder = Path("runs", stem if attempt == 1 else f"{stem}-{attempt}")
        try:
            folder.mkdir()
        except FileExistsError:
            continue
        return folder
    raise AssertionError


def write_summary(folder: Path, summary: dict[str, Any]) -> None:
    """Replaces the summary in one step, so that a reader never sees half of one."""
    draft = folder / "summary.json.new"
    with _naming(draft):
        draft.write_text(json.dumps(summary, indent=2) + "\n", encoding="utf-8")
    draft.replace(folder / "summary.json")


def append_rows(path: Path, rows: Iterable[Sequence[object]]) -> None:
    with _naming(path), path.open("a", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


class RunFolder:
    """Takes a run's batches. The folder is made with the first, when there is a run to store."""

    def __init__(self, out: Path | None, scenario: Scenario) -> None:
        check_folder(out)
        self._out = out
        self._scenario = scenario
        self._path: Path | None = None
        self._summary_due = 0.0

    def __call__(self, batch: Batch) -> None:
        path = self._open()
        events = [
            (each.time_ns / 1e9, SEVERITY_NAMES[each.severity], each.text.decode(errors="replace"))
            for each in batch.events
        ]
        append_rows(path / "trajectory.csv", batch.trajectory)
        append_rows(path / "burns.csv", batch.burns)
        append_rows(path / "events.csv", events)
        with _naming(path / RECORDING), (path / RECORDING).open("ab") as file:
            file.write(b"".join(batch.packets))
        # So that a run which is killed still has a summary.
        if time.monotonic() >= self._summary_due:
            self._summary_due = time.monotonic() + _SUMMARY_EVERY_S
            self.finish(batch.summary())

    def finish(self, summary: dict[str, Any]) -> None:
        summary["out"] = str(self._open())
        write_summary(self._open(), summary)

    def _open(self) -> Path:
        if self._path is None:
            self._path = create_folder(self._out, self._scenario)
            append_rows(self._path / "trajectory.csv", [TRAJECTORY_COLUMNS])
            append_rows(self._path / "burns.csv", [BURN_COLUMNS])
            append_rows(self._path / "events.csv", [("t_s", "severity", "text")])
        return self._path
