"""The programs that the builds run on this machine."""

import shutil
import subprocess
from pathlib import Path
from typing import Any

CHECKOUT = Path(__file__).resolve().parents[2]

# The Debian packages that give each program.
_PACKAGES = {
    "aarch64-linux-gnu-gcc": "gcc-aarch64-linux-gnu libc6-dev-arm64-cross",
    "cpio": "cpio",
    "qemu-system-aarch64": "qemu-system-arm",
}


class BuildError(Exception):
    """Something that the user can mend. The message says what."""


def require(*programs: str) -> None:
    if not (shutil.which("apt-get") and shutil.which("dpkg-deb")):
        raise BuildError("this needs Debian: the board's files are fetched with apt and dpkg")
    if missing := [program for program in programs if not shutil.which(program)]:
        packages = " ".join(_PACKAGES[program] for program in missing)
        raise BuildError(f"cannot find {', '.join(missing)}: apt install {packages}")


def call(*command: str | Path, **options: Any) -> str:
    """Run a program, and return what it printed."""
    done = subprocess.run(command, capture_output=True, text=True, **options)
    if done.returncode:
        said = "\n".join((done.stdout + done.stderr).splitlines()[-30:])
        raise BuildError(f"{Path(command[0]).name} failed:\n{said}")
    return str(done.stdout)
