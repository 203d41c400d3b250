"""Finds the files that a scenario names, and keeps copies of them with its results."""

import shutil
import zlib
from pathlib import Path

from hil.scenario.schema import Template


def _copy_of(folder: Path, name: str) -> Path:
    """Where a result folder keeps its copy of the file that its scenario calls `name`."""
    checksum, last_part = zlib.crc32(name.encode(errors="replace")), name.replace("\\", "/")
    return folder / "orbit-files" / f"{checksum:08x}-{Path(last_part).name[-100:]}"


def copy_files(template: Template, folder: Path) -> None:
    """Let a result folder stand alone, though its scenario names files."""
    for name in template.files:
        _copy_of(folder, name).parent.mkdir(exist_ok=True)
        shutil.copyfile(found_file(template.folder, name), _copy_of(folder, name))


def found_file(folder: Path, name: str) -> Path:
    """Find the file that a scenario names.

    A scenario written on Windows may have backslashes, and another letter case.
    """
    if _copy_of(folder, name).exists():
        return _copy_of(folder, name)
    path = folder / Path(name).expanduser() if name.startswith("~/") else folder / name
    if path.exists():
        return path
    path = folder / name.replace("\\", "/")
    alike = [each for each in path.parent.glob("*") if each.name.lower() == path.name.lower()]
    if not alike:
        raise ValueError(f"there is no such file in {path.parent.resolve()}")
    return alike[0] if len(alike) == 1 else path
