"""`make board-wheel`: fills dist/board with all that a 64-bit ARM board needs to install `fsw`."""

import os
import shutil
import sys
import tempfile
import tomllib
from pathlib import Path

from board import debian
from board.cache import CACHE, cached, file_hash, fingerprint, inputs_of
from board.host import CHECKOUT, BuildError, call, require

COMPILER = "aarch64-linux-gnu-gcc"
PYTHON = f"python{sys.version_info.major}.{sys.version_info.minor}"

_OUT = CHECKOUT / "dist/board"
_PIP = (sys.executable, "-m", "pip", "--disable-pip-version-check")


def build_wheels() -> Path:
    """The folder to copy to a board: the compiled wheel, pyserial, and a pip to install them."""
    require(COMPILER)
    folders = [_pure_wheels(), _compiled_wheel()]
    if _OUT.exists():
        shutil.rmtree(_OUT)
    for folder in folders:
        shutil.copytree(folder, _OUT, dirs_exist_ok=True)
    return _OUT


def _compiled_wheel() -> Path:
    try:
        headers = debian.unpacked("headers", [f"lib{PYTHON}-dev"])
    except BuildError as error:
        raise BuildError(
            f"{error}\nThe wheel is for the Python that builds it, which must be the version "
            "that Debian ships: `make clean`, then `make board-wheel PYTHON=/usr/bin/python3`."
        ) from None
    with tempfile.TemporaryDirectory() as scratch:
        # A copy is built, so that an edit during the build cannot get in unrecorded.
        source = Path(scratch)
        for package in ("fsw", "hil"):
            ignored = shutil.ignore_patterns("__pycache__", ".*")
            shutil.copytree(CHECKOUT / package, source / package, ignore=ignored)
        for name in ("README.md", "pyproject.toml", "setup.py"):
            shutil.copy(CHECKOUT / name, source)

        def compile_into(folder: Path) -> None:
            print("Cross-compiling; this takes a few minutes.", flush=True)
            environment = os.environ | {"FSW_BOARD_ROOT": str(headers)}
            call(*_PIP, "wheel", "--no-deps", "--wheel-dir", folder, source, env=environment)

        tools = [file_hash(__file__), call(COMPILER, "--version"), inputs_of(headers)]
        return cached(CACHE / "wheel", [fingerprint(source), *tools], compile_into)


def _pure_wheels() -> Path:
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]
    wanted = ["pip", *(each for each in project["dependencies"] if each.startswith("pyserial"))]

    def download(folder: Path) -> None:
        call(*_PIP, "download", "--no-deps", "--only-binary=:all:", "--dest", folder, *wanted)
        # pip runs from its archive, and so takes no room on the board. `*.whl` must not match it.
        next(folder.glob("pip-*.whl")).rename(folder / "pip.zip")

    return cached(CACHE / "pure", [file_hash(__file__), PYTHON, *wanted], download)


if __name__ == "__main__":
    try:
        for path in sorted(build_wheels().iterdir()):
            print(f"{path.relative_to(CHECKOUT)}  {path.stat().st_size / 1e6:.1f} MB")
    except BuildError as error:
        sys.exit(f"board-wheel: {error}")
