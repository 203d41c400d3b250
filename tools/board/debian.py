"""Unpacks Debian's arm64 packages, from this machine's own apt sources.

apt keeps its state in the cache and installs nothing, so it needs no root.
"""

import tempfile
from functools import cache
from pathlib import Path

from board.cache import CACHE, cached, file_hash
from board.host import BuildError, call

_STATE = CACHE / "apt"
# The hooks that are cleared would act on this machine's own packages.
_SETTINGS = f"""
APT::Architecture "arm64";
#clear APT::Architectures;
APT::Architectures {{ "arm64"; }};
APT::Install-Recommends "false";
Acquire::Languages "none";
Dir::State "{_STATE}";
Dir::State::status "{_STATE}/status";
Dir::Cache "{_STATE}";
#clear APT::Update::Pre-Invoke;
#clear APT::Update::Post-Invoke;
#clear APT::Update::Post-Invoke-Success;
"""


def with_dependencies(packages: list[str]) -> list[str]:
    plan = _ask(["install", "--simulate"], packages)
    return [line.split()[1] for line in plan if line.startswith("Inst ")]


def unpacked(name: str, packages: list[str]) -> Path:
    """A folder with the files of the packages, at their present versions."""
    # Each line has an address, the file's name, its size and its hash.
    files = _ask(["download", "--print-uris"], packages)

    def unpack(root: Path) -> None:
        print(f"Fetching the board's {name} from Debian.", flush=True)
        with tempfile.TemporaryDirectory() as downloads:
            _apt("download", *packages, cwd=downloads)
            for package in sorted(Path(downloads).glob("*.deb")):
                call("dpkg-deb", "--extract", package, root)

    inputs = [file_hash(__file__), *sorted(line.partition(" ")[2] for line in files)]
    return cached(CACHE / name, inputs, unpack)


def _ask(question: list[str], packages: list[str]) -> list[str]:
    _update()
    try:
        return _apt(*question, *packages).splitlines()
    except BuildError as error:
        raise BuildError(
            f"this machine's apt sources do not give {', '.join(packages)} for arm64; {error}"
        ) from None


@cache
def _update() -> None:
    for folder in ("lists", "archives"):
        (_STATE / folder / "partial").mkdir(parents=True, exist_ok=True)
    (_STATE / "status").touch()
    (_STATE / "apt.conf").write_text(_SETTINGS)
    try:
        _apt("update")
    except BuildError as error:
        # One source without arm64 is no reason to stop, if the others have what is needed.
        print(f"warning: {error}", flush=True)


def _apt(*arguments: str, cwd: str | Path = _STATE) -> str:
    return call("apt-get", "--config-file", _STATE / "apt.conf", "-qq", *arguments, cwd=cwd)
