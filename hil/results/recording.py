"""Reads `packets.bin`: bare space packets, back to back, the first a Hello."""

from collections.abc import Iterator
from pathlib import Path

from fsw.link.codec import decode
from fsw.link.messages import PROTOCOL_VERSION, PROTOCOL_VERSIONS, Hello
from hil.errors import InputError

RECORDING = "packets.bin"


def read_recording(folder: Path) -> Iterator[object]:
    """A last packet that is cut short, as by a kill, is left out."""
    path = folder / RECORDING
    if not path.is_file():
        raise InputError(f"{folder} is not a run folder: it has no {RECORDING}")
    with path.open("rb") as file:
        hello = decode(file.read(8))
        if not isinstance(hello, Hello):
            raise InputError(f"{path} is not a recording: it does not start with a Hello packet")
        if hello.protocol not in PROTOCOL_VERSIONS:
            raise InputError(
                f"{path} has protocol {hello.protocol}; this release reads up to {PROTOCOL_VERSION}"
            )
        while len(header := file.read(6)) == 6:
            size = int.from_bytes(header[4:]) + 1
            if len(body := file.read(size)) < size:
                return
            if (message := decode(header + body)) is None:
                raise InputError(f"{path} is damaged at byte {file.tell() - size - 6}")
            yield message
