"""Result folders. They are only ever made new, so nothing is overwritten."""

import itertools
import json
import re
from datetime import datetime
from pathlib import Path
from typing import Any

import tomli_w

from hil.errors import InputError
from hil.results.formats import SUMMARY_FORMAT
from hil.results.tables import naming
from hil.scenario.named_files import copy_files
from hil.scenario.schema import Scenario
from hil.text import read_text

_MAX_SUMMARY_BYTES = 50_000_000


def check_folder(out: Path | None) -> None:
    if out is not None and out.exists() and (not out.is_dir() or any(out.iterdir())):
        raise InputError(f"--out {out} exists and is not an empty folder")


def create_folder(out: Path | None, scenario: Scenario) -> Path:
    """The folder asked for, or a new one under runs/, with the resolved scenario in it."""
    check_folder(out)
    if out is None:
        out = fresh_folder(scenario.name)
    out.mkdir(parents=True, exist_ok=True)
    template = scenario.template
    with naming(out), (out / "scenario.toml").open("xb") as file:
        tomli_w.dump(scenario.resolved() if template is None else template.document, file)
    if template is not None and template.files:
        copy_files(template, out)
    return out


def fresh_folder(name: str) -> Path:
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
    with naming(draft):
        draft.write_text(json.dumps(summary, indent=2) + "\n", encoding="utf-8")
    draft.replace(folder / "summary.json")


def read_summary(folder: Path) -> dict[str, Any]:
    path = folder / "summary.json"
    if not path.is_file():
        raise InputError(f"{folder} is not a result folder: it has no summary.json")
    text = read_text(path, _MAX_SUMMARY_BYTES)
    try:
        summary = dict(json.loads(text))
    except (ValueError, TypeError, RecursionError) as error:
        raise InputError(f"{path} is damaged: {error}") from None
    if summary.get("format") != SUMMARY_FORMAT:
        raise InputError(
            f"{path} has format {summary.get('format')}; this release reads {SUMMARY_FORMAT}"
        )
    return summary
