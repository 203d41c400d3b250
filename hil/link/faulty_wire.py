"""A wire that takes time, and damages what it carries."""

import math
from collections import Counter, deque
from random import Random

from hil.link.transport import Transport
from hil.scenario.upsets import WireFaults

BITS_IN_A_BYTE = 10  # 8N1
# Bounds what is held of a frame that never ends.
_MOST_PARTIAL_BYTES = 4096


class _Direction:
    """One direction of the wire. `in_flight` holds pairs of an arrival time and a frame."""

    def __init__(
        self, faults: WireFaults, baud: int | None, seed: str, acted: Counter[str]
    ) -> None:
        self._faults = faults
        self._baud = baud
        self._random = Random(seed)
        self._acted = acted
        self._partial = b""
        self._free_at = 0.0
        self.in_flight: deque[tuple[float, bytes]] = deque()

    def send(self, data: bytes, now: float, cut: bool) -> None:
        """Put the frames that these bytes complete on their way, or lose them if it is `cut`."""
        *frames, self._partial = (self._partial + data).split(b"\0")
        self._partial = self._partial[-_MOST_PARTIAL_BYTES:]
        for frame in frames:
            if self._baud is not None:
                self._free_at = (
                    max(self._free_at, now) + BITS_IN_A_BYTE * (len(frame) + 1) / self._baud
                )
            arrival = max(self._free_at, now) + self._faults.delay_s
            if self._faults.delay_s:
                self._acted["delay_s"] += 1
            if cut:
                self._acted["outage"] += 1
            elif not frame:
                self.in_flight.append((arrival, b"\0"))
            elif not self._happens("packet_loss"):
                copies = 2 if self._happens("duplication") else 1
                self.in_flight.extend(
                    (arrival, self._damaged(frame + b"\0")) for _ in range(copies)
                )

    def arrived(self, now: float) -> bytes:
        """Take off the wire the bytes that have arrived by now."""
        data = b""
        while self.in_flight and self.in_flight[0][0] <= now:
            data += self.in_flight.popleft()[1]
        return data

    def _happens(self, fault: str) -> bool:
        """Draw whether a fault strikes this frame, and count it if it does."""
        happens = bool(self._random.random() < getattr(self._faults, fault))
        if happens:
            self._acted[fault] += 1
        return happens

    def _damaged(self, frame: bytes) -> bytes:
        """Return the frame with bits flipped at random, at the bit error rate."""
        rate = self._faults.bit_error_rate
        if not rate:
            return frame
        damaged = bytearray(frame)
        bit = -1.0  # the last that was flipped
        while True:
            # The gaps between errors are geometric, so one draw serves for many good bits.
            gap = math.log(1.0 - self._random.random()) / math.log1p(-rate)
            bit = bit + 1.0 + min(gap, 8.0 * len(frame)) // 1.0  # at a tiny rate it is infinite
            if bit >= 8 * len(frame):
                break
            byte, place = divmod(int(bit), 8)
            damaged[byte] ^= 1 << place
            self._acted["bit_error_rate"] += 1
        return bytes(damaged)


class FaultyWire(Transport):
    """A transport that delays, loses, repeats and damages the frames of another, both ways.

    With a `baud` it also takes the time that a serial line would. `acted` counts each fault.
    """

    def __init__(
        self, inner: Transport, faults: WireFaults, baud: int | None, seed: int, acted: Counter[str]
    ) -> None:
        self._inner = inner
        self._instant = inner.is_instant() and baud is None and not faults.delay_s
        self._up = _Direction(faults, baud, f"{seed} uplink", acted)
        self._down = _Direction(faults, baud, f"{seed} downlink", acted)
        self._cut_until = -math.inf

    def cut_for(self, seconds: float) -> None:
        """Lose every frame that is sent, either way, in the next so many seconds."""
        self._cut_until = self.now() + seconds

    def write(self, data: bytes) -> None:
        now = self.now()
        self._up.send(data, now, now < self._cut_until)
        self._deliver(now)

    def read(self, timeout_s: float) -> bytes:
        deadline = self.now() + timeout_s
        while True:
            waiting = [way.in_flight[0][0] for way in (self._up, self._down) if way.in_flight]
            data = self._inner.read(max(0.0, min([deadline, *waiting]) - self.now()))
            now = self.now()
            self._down.send(data, now, now < self._cut_until)
            self._deliver(now)
            if (data := self._down.arrived(now)) or now >= deadline:
                return data

    def now(self) -> float:
        return self._inner.now()

    def is_instant(self) -> bool:
        return self._instant and self.now() >= self._cut_until

    def _deliver(self, now: float) -> None:
        if data := self._up.arrived(now):
            self._inner.write(data)
