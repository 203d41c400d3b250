"""Keeps each product for as long as what it was made from is the same."""

import hashlib
import shutil
from collections.abc import Callable
from pathlib import Path

from board.host import CHECKOUT

CACHE = CHECKOUT / "build/board"


def fingerprint(folder: Path) -> str:
    """A hash of the names and contents of the files in a folder."""
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    return _hash([f"{path.relative_to(folder)} {file_hash(path)}" for path in files])


def file_hash(path: str | Path) -> str:
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()


def cached(folder: Path, inputs: list[str], make: Callable[[Path], object]) -> Path:
    """Have `make` fill the folder anew, unless it last did so from the same inputs, and ended."""
    stamp, wanted = _stamp(folder), _hash(inputs)
    if not (folder.is_dir() and stamp.exists() and stamp.read_text() == wanted):
        stamp.unlink(missing_ok=True)
        if folder.exists():
            shutil.rmtree(folder)
        folder.mkdir(parents=True)
        make(folder)
        stamp.write_text(wanted)
    return folder


def inputs_of(folder: Path) -> str:
    """A hash of what a cached folder was made from."""
    return _stamp(folder).read_text()


def _stamp(folder: Path) -> Path:
    return folder.with_name(f"{folder.name}.inputs")


def _hash(lines: list[str]) -> str:
    return hashlib.sha256("\n".join(lines).encode()).hexdigest()
