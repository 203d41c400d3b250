"""Boots the emulated board, runs commands on it, and pulls its USB plug."""

import json
import re
import shutil
import socket
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any, TextIO

from board.host import require
from board.image import archive
from board.usb_cable import UsbCable

QEMU = "qemu-system-aarch64"
PL011, UART_16550A, FTDI = "/dev/ttyAMA0", "/dev/ttyS1", "/dev/ttyUSB0"

_PATIENCE_S = 600.0


class Board:
    """`cables` gives, for each port of the board, the pseudo-terminal at its other end."""

    def __init__(self, agent: socket.socket, replies: TextIO, usb: UsbCable, log: Path) -> None:
        self._agent, self._replies, self._usb, self._log = agent, replies, usb, log
        self._exchange(b"")  # it speaks first, when it has booted
        ptys = {
            label: name for name, label in re.findall(r"(/dev/\S+) \(label (\w+)", log.read_text())
        }
        self.cables = {PL011: ptys["pl011"], UART_16550A: ptys["uart"], FTDI: usb.name}

    def run(self, script: str, status: int = 0) -> str:
        """Run shell commands, which must end with `status`, and return what they printed."""
        ended, printed = self._exchange(json.dumps(script).encode() + b"\n")
        if ended != status:
            raise RuntimeError(f"on the board, `{script}` ended with {ended}:\n{printed}")
        return str(printed)

    def plug(self) -> None:
        self._usb.plug()
        self.run(f"timeout 60 sh -c 'until [ -e {FTDI} ]; do sleep 0.1; done'")

    def unplug(self) -> None:
        self._usb.unplug()
        self.run(f"timeout 60 sh -c 'while [ -e {FTDI} ]; do sleep 0.1; done'")

    def _exchange(self, request: bytes) -> Any:
        try:
            self._agent.sendall(request)
            return json.loads(self._replies.readline())
        except (OSError, ValueError):
            said = self._log.read_text(errors="replace")[-3000:]
            raise RuntimeError(f"the board has stopped answering. Its console:\n{said}") from None


@contextmanager
def booted(image: Path, files: Path) -> Iterator[Board]:
    """A board with two cores, the second one isolated, and a copy of `files` in its home."""
    require(QEMU, "cpio")
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        shutil.copytree(files, scratch / "extra/root" / files.name)
        initrd = (image / "root.cpio").read_bytes() + archive(scratch / "extra")
        (scratch / "initrd").write_bytes(initrd)
        agent, far_end = socket.socketpair()
        stack.enter_context(agent).settimeout(_PATIENCE_S)
        options = [
            "-M virt -cpu cortex-a53 -smp 2 -m 768 -nodefaults -nic none -display none -no-reboot",
            "-chardev pty,id=pl011 -serial chardev:pl011",
            "-chardev stdio,id=console -device pci-serial,chardev=console",
            "-chardev pty,id=uart -device pci-serial,chardev=uart",
            f"-chardev socket,id=agent,fd={far_end.fileno()} -device pci-serial,chardev=agent",
            "-chardev socket,id=ftdi,path=adapter,server=on,wait=off",
            "-device qemu-xhci -device usb-serial,chardev=ftdi",
            "-initrd initrd",
        ]
        kernel = ["-kernel", image / "kernel", "-append", "console=ttyS0 quiet panic=-1 isolcpus=1"]
        with far_end, (scratch / "log").open("w") as log:
            emulator = subprocess.Popen(
                [QEMU, *" ".join(options).split(), *map(str, kernel)],
                cwd=scratch,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                pass_fds=[far_end.fileno()],
            )
        stack.callback(emulator.wait)
        stack.callback(emulator.kill)
        usb = stack.enter_context(closing(UsbCable(scratch / "adapter")))
        yield Board(agent, stack.enter_context(agent.makefile()), usb, scratch / "log")
