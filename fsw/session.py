"""The flight computer's end of the wire: bytes in, bytes out, whatever carries them."""

from typing import Any, Final

from fsw.build import is_compiled
from fsw.computer import FlightComputer
from fsw.config import parse_config
from fsw.link.codec import Encoder, decode
from fsw.link.framing import Deframer, encode_frame
from fsw.link.messages import (
    PROTOCOL_VERSION,
    Goodbye,
    Hello,
    Load,
    Loaded,
    Sensor,
    TaskTiming,
    Welcome,
)
from fsw.runtime.clock import Clock

MAX_PIECES: Final = 1024


class Session:
    """A request that is repeated gets the same reply again, and does nothing twice."""

    def __init__(self, clock: Clock) -> None:
        self._clock: Final = clock
        self._deframer: Final = Deframer()
        self._encoder = Encoder()
        self._pieces: list[bytes] = []
        self._last_request = b""
        self._last_reply = b""
        self._next_frame = 0
        self.computer: FlightComputer | None = None
        self.open = False
        self.finished = 0

    def receive(self, data: bytes) -> bytes:
        reply = b""
        for packet in self._deframer.feed(data):
            if packet != self._last_request:
                messages = self._handle(decode(packet))
                if not messages:
                    continue
                self._last_request = packet
                self._last_reply = b"".join(
                    [encode_frame(self._encoder.encode(message)) for message in messages]
                )
            reply += self._last_reply
        return reply

    def _handle(self, message: object) -> list[tuple[Any, ...]]:
        computer = self.computer
        if isinstance(message, Sensor):
            if computer is None or message.frame < self._next_frame:
                return []
            self._next_frame = message.frame + 1
            return computer.run_frame(message)
        if isinstance(message, Hello):
            self._encoder, self._pieces, self._next_frame = Encoder(), [], 0
            self.computer, self.open = None, message.protocol == PROTOCOL_VERSION
            return [Welcome(PROTOCOL_VERSION, is_compiled())]
        if isinstance(message, Load) and self.open and computer is None:
            return self._load(message)
        if isinstance(message, Goodbye) and computer is not None:
            return self._close(computer)
        return []

    def _load(self, load: Load) -> list[tuple[Any, ...]]:
        if load.pieces > MAX_PIECES:
            return [Loaded(load.piece, 0, f"more than {MAX_PIECES} pieces".encode())]
        if load.piece != len(self._pieces) or load.piece >= load.pieces:
            return []
        self._pieces.append(load.data)
        if len(self._pieces) < load.pieces:
            return [Loaded(load.piece, 0, b"")]
        try:
            computer = FlightComputer(parse_config(b"".join(self._pieces)), self._clock)
        except ValueError as error:
            return [Loaded(load.piece, 0, str(error).encode())]
        self.computer = computer
        return [Loaded(load.piece, computer.first_length_ns, b"")]

    def _close(self, computer: FlightComputer) -> list[tuple[Any, ...]]:
        self.computer, self.open = None, False
        self.finished += 1
        timings = [*computer.executive.tasks.values(), computer.executive.frames]
        return [
            TaskTiming(
                index,
                len(timings),
                timing.runs,
                timing.overruns,
                timing.total_ns,
                timing.longest_ns,
                timing.name.encode(),
            )
            for index, timing in enumerate(timings)
        ]
