"""Gives each packet of a run its mission time, in a CCSDS secondary header.

A ground system dates a packet by a time at a fixed place in it, which a bare one does not have.
"""

import json
import struct
import time
from collections import deque
from contextlib import suppress

from fsw.link.codec import decode
from fsw.link.messages import READINGS, Hello, Load, Manifest, Sensor
from hil.scenario.environment import TIME_ZERO

# Milliseconds of Unix time, and a count by which an archive tells packets of one time apart.
SECONDARY_HEADER = struct.Struct(">qI")
_PRIMARY_HEADER = struct.Struct(">HHH")
_HAS_SECONDARY_HEADER = 0x0800
_FARTHEST_EPOCH_S = 1e11
# More than the packets of the longest configuration, and their replies.
_MOST_HELD = 4096


class Dater:
    """Follows one run after another. A packet gets the time of the latest sensor packet, and a
    reading that of its own frame's.

    A run whose beginning was missed has no known epoch, and starts from the wall clock.
    """

    def __init__(self) -> None:
        self._count = 0
        self._pieces: dict[int, bytes] = {}
        self._held: deque[bytes] = deque(maxlen=_MOST_HELD)
        self._epoch_ms: int | None = None
        self._now_ms: int | None = None

    def feed(self, packet: bytes) -> list[bytes]:
        """Take a bare packet, and return those that can now be dated. Junk is dropped."""
        message = decode(packet)
        if message is None:
            return []
        if isinstance(message, Hello):
            self._pieces, self._epoch_ms, self._now_ms = {}, None, None
        elif isinstance(message, Load) and message.piece < _MOST_HELD:
            self._pieces[message.piece] = message.data
        elif isinstance(message, Sensor):
            elapsed_ms = message.time_ns // 10**6
            if self._epoch_ms is None:
                self._epoch_ms = self._find_epoch_ms(elapsed_ms)
            self._now_ms = self._epoch_ms + elapsed_ms
        self._held.append(packet)
        if self._now_ms is None or isinstance(message, (Manifest, *READINGS)):
            return []
        dated = [self._dated(each, self._now_ms) for each in self._held]
        self._held.clear()
        return dated

    def _find_epoch_ms(self, elapsed_ms: int) -> int:
        configuration = b"".join(data for _, data in sorted(self._pieces.items()))
        with suppress(ValueError, KeyError, TypeError, RecursionError):
            epoch_s = json.loads(configuration)["epoch_s"]
            if abs(epoch_s) < _FARTHEST_EPOCH_S:
                return round(1e3 * float(TIME_ZERO.timestamp() + epoch_s))
        return round(1e3 * time.time()) - elapsed_ms

    def _dated(self, packet: bytes, unix_ms: int) -> bytes:
        identity, sequence, length = _PRIMARY_HEADER.unpack_from(packet)
        self._count = (self._count + 1) % 2**31
        return (
            _PRIMARY_HEADER.pack(
                identity | _HAS_SECONDARY_HEADER, sequence, length + SECONDARY_HEADER.size
            )
            + SECONDARY_HEADER.pack(unix_ms, self._count)
            + packet[_PRIMARY_HEADER.size :]
        )
