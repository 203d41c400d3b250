"""Builds the emulated board: Debian's arm64 kernel, and a root with Python and no compiler."""

import compileall
import lzma
import py_compile
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from board import debian
from board.cache import CACHE, cached, file_hash, inputs_of
from board.host import call, require

_AGENT = Path(__file__).with_name("agent.py")
_DRIVERS = ["xhci-pci", "ftdi_sio"]
_INIT = """#!/bin/busybox sh
/bin/busybox --install -s /bin
export HOME=/root PATH=/usr/bin:/usr/sbin
mount -t devtmpfs dev /dev
mount -t proc proc /proc
mount -t sysfs sys /sys
for module in /modules/*; do insmod $module; done
cd
python3 /agent.py
"""


def build_image() -> Path:
    """A folder with `kernel` and `root.cpio`."""
    require("cpio")
    system = debian.unpacked("system", debian.with_dependencies(["python3", "busybox-static"]))
    # The rest of what a kernel depends on only serves to install it.
    needed = debian.with_dependencies(["linux-image-arm64"])
    kernel = debian.unpacked("kernel", [name for name in needed if name.startswith("linux-")])

    def assemble(folder: Path) -> None:
        shutil.copy(next(kernel.glob("boot/vmlinuz-*")), folder / "kernel")
        with tempfile.TemporaryDirectory() as scratch:
            root = Path(scratch)
            _lay_out(system, root)
            for order, (name, code) in enumerate(_modules(kernel, _DRIVERS).items()):
                (root / f"modules/{order:02}-{name}.ko").write_bytes(code)
            (folder / "root.cpio").write_bytes(archive(root))

    inputs = [file_hash(__file__), file_hash(_AGENT), inputs_of(system), inputs_of(kernel)]
    return cached(CACHE / "image", inputs, assemble)


def archive(root: Path) -> bytes:
    """A folder as an initramfs. The kernel unpacks several that are joined end to end."""
    names = "".join(f"{path.relative_to(root)}\n" for path in sorted(root.rglob("*")))
    command = ["cpio", "--create", "--quiet", "--format=newc", "--owner=0:0"]
    return subprocess.check_output(command, input=names.encode(), cwd=root)


def _lay_out(system: Path, root: Path) -> None:
    """Do what installing the packages would have done."""
    for name in ("bin", "lib", "sbin"):
        (root / "usr" / name).mkdir(parents=True)
        (root / name).symlink_to(f"usr/{name}")
    call("cp", "--archive", *(system / name for name in ("etc", "usr")), root)
    for name in ("bin", "lib", "sbin"):
        if (system / name).is_dir():
            call("cp", "--archive", system / name, root / "usr")
    for name in ("dev", "modules", "proc", "root", "sys", "tmp"):
        (root / name).mkdir()
    (root / "etc/passwd").write_text("root:x:0:0::/root:/bin/sh\n")
    mode = py_compile.PycInvalidationMode.UNCHECKED_HASH
    for library in root.glob("usr/lib/python3.*"):
        compileall.compile_dir(library, quiet=2, stripdir=str(root), invalidation_mode=mode)
    shutil.copy(_AGENT, root)
    (root / "init").write_text(_INIT)
    (root / "init").chmod(0o755)


def _modules(kernel: Path, names: list[str]) -> dict[str, bytes]:
    """The modules and those that they need, in the order to load them."""
    found: dict[str, bytes] = {}
    for name in names:
        path = next(kernel.rglob(f"{name}.ko*"))
        code = lzma.decompress(path.read_bytes()) if path.suffix == ".xz" else path.read_bytes()
        needs = re.findall(rb"depends=([\w,-]*)\0", code)[0].decode()
        found |= _modules(kernel, [each for each in needs.split(",") if each]) | {name: code}
    return found
