"""Serial frames: COBS(packet + CRC-32, big-endian), then a zero byte."""

import struct
from typing import Final
from zlib import crc32

MAX_PACKET: Final = 1400
MAX_FRAME: Final = MAX_PACKET + 4 + MAX_PACKET // 254 + 2

_pack_crc: Final = struct.Struct(">I").pack
_FULL_RUN: Final = 254


def encode_frame(packet: bytes) -> bytes:
    body = packet + _pack_crc(crc32(packet))
    # Each zero is overwritten with the distance to the next; a full run gets a code of its own.
    frame = bytearray(b"\1" + body.replace(b"\0", b"\1") + b"\0")
    code_at, run = 0, 0
    for index in range(len(body)):
        if body[index] == 0:
            if run:
                frame[code_at] = run + 1
            code_at, run = code_at + run + 1, 0
            continue
        run += 1
        if run == _FULL_RUN:
            frame[code_at] = 255
            code_at, run = code_at + 255, 0
            frame.insert(code_at, 1)
    frame[code_at] = run + 1
    return bytes(frame)


def _decode_frame(frame: bytes) -> bytes | None:
    size = len(frame)
    body = bytearray(frame)
    code, removed = frame[0], 0
    at = code
    while at < size:
        if code == 255:
            del body[at - removed]
            removed += 1
        else:
            body[at - removed] = 0
        code = frame[at]
        at += code
    if at != size or size - removed < 6:
        return None
    decoded = bytes(body)
    packet = decoded[1:-4]
    return packet if _pack_crc(crc32(packet)) == decoded[-4:] else None


class Deframer:
    """Turns a byte stream, cut anywhere, into the packets whose CRC holds."""

    def __init__(self) -> None:
        self.rejected = 0
        self._partial = b""
        self._overlong = False

    def buffered(self) -> int:
        return len(self._partial)

    def feed(self, data: bytes) -> list[bytes]:
        packets: list[bytes] = []
        frames = (self._partial + data).split(b"\0")
        self._partial = frames.pop()
        for frame in frames:
            if self._overlong or len(frame) > MAX_FRAME:
                self._overlong = False
                self.rejected += 1
            elif frame:
                packet = _decode_frame(frame)
                if packet is None:
                    self.rejected += 1
                else:
                    packets.append(packet)
        if len(self._partial) > MAX_FRAME:
            self._partial, self._overlong = b"", True
        return packets
