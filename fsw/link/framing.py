"""Serial frames: COBS(packet + CRC-32, big-endian), then a zero byte."""

import zlib
from typing import Final

MAX_PACKET: Final = 1400
MAX_FRAME: Final = MAX_PACKET + 4 + MAX_PACKET // 254 + 2

_crc32: Final = zlib.crc32
_FULL_RUN: Final = 254


def _frozen(data: bytearray) -> bytes:
    return b"".join([data])  # compiled, twice as quick as `bytes(data)`


def encode_frame(packet: bytes) -> bytes:
    body = b"".join((b"\0", packet, _crc32(packet).to_bytes(4, "big"), b"\0"))
    # Each zero but the last becomes the distance to the next; a full run gets a code of its own.
    frame = bytearray(body[: len(body)])
    code_at, full_at, added = 0, _FULL_RUN, 0
    for index in range(1, len(body)):
        if body[index] == 0:
            frame[code_at] = index + added - code_at
            code_at, full_at = index + added, index + _FULL_RUN
        elif index == full_at:
            frame[code_at] = 255
            code_at, full_at, added = code_at + 255, index + _FULL_RUN, added + 1
            frame.insert(code_at, 0)
    return _frozen(frame)


def _decode_frame(frame: bytes) -> bytes | None:
    size = len(frame)
    body = bytearray(frame[1:size])
    code, removed = frame[0], 1
    at = code
    while at < size:
        if code == 255:
            del body[at - removed]
            removed += 1
        else:
            body[at - removed] = 0
        code = frame[at]
        at += code
    end = size - removed - 4
    if at != size or end < 1:
        return None
    packet = _frozen(body)[:end]
    crc = body[end] << 24 | body[end + 1] << 16 | body[end + 2] << 8 | body[end + 3]
    return packet if _crc32(packet) == crc else None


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
        frames = (self._partial + data if self._partial else data).split(b"\0")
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
