"""The bench's end of the conversation: each request is repeated until it is answered."""

import time
from typing import Any, Final

from fsw.link.codec import Encoder, decode
from fsw.link.framing import Deframer, encode_frame
from fsw.link.messages import (
    PROTOCOL_VERSION,
    Answer,
    Event,
    Goal,
    Goodbye,
    Hello,
    Load,
    Loaded,
    Navigation,
    Sensor,
    TaskTiming,
    Welcome,
)
from fsw.link.port import LinkError
from hil.bench.transport import Transport
from hil.errors import InputError

_PIECE_SIZE: Final = 512
_RETRY_S: Final = 0.25
_BITS_IN_EXCHANGE: Final = 10 * (_PIECE_SIZE + 128)


class Client:
    """`packets` gathers the conversation, without repeats, for whoever records it."""

    def __init__(self, transport: Transport, baud: int, timeout_s: float) -> None:
        self._transport: Final = transport
        self._retry_s: Final = _RETRY_S + _BITS_IN_EXCHANGE / baud
        self._timeout_s: Final = timeout_s
        self._encoder: Final = Encoder()
        self._deframer: Final = Deframer()
        self._inbox: list[bytes] = []
        self._packet = b""
        self._request = b""
        self._asked_at = 0.0
        self._retry_at = 0.0
        self._unknown = 0
        self._reports = 0
        self._answered = False
        self.packets: Final[list[bytes]] = []
        self.events: Final[list[Event]] = []
        self.goals: Final[list[Goal]] = []
        self.retries = 0
        self.compiled = False

    def rejected(self) -> int:
        return self._deframer.rejected + self._unknown

    def connect(self, configuration: bytes) -> int:
        """Greet the flight computer and configure it. Gives the first frame's length."""
        self._transport.write(b"\0")  # ends whatever junk the line has carried so far
        self._ask(Hello(PROTOCOL_VERSION))
        while not isinstance(welcome := self._next_message(), Welcome):
            pass
        self.packets.append(self._packet)
        self._answered, self.compiled, self.retries = True, welcome.compiled, 0
        if welcome.protocol != PROTOCOL_VERSION:
            raise LinkError(
                f"the flight computer speaks protocol {welcome.protocol} and this bench "
                f"{PROTOCOL_VERSION}: install the same release on both"
            )
        pieces, first_length_ns = -(-len(configuration) // _PIECE_SIZE), 0
        for piece in range(pieces):
            data = configuration[piece * _PIECE_SIZE : (piece + 1) * _PIECE_SIZE]
            first_length_ns = self._load(Load(piece, pieces, data))
        return first_length_ns

    def exchange(self, sensor: Sensor) -> Answer:
        self._ask(sensor)
        telemetry = b""
        while True:
            message = self._next_message()
            if isinstance(message, Answer):
                if message.sensor_frame == sensor.frame and message.reports == self._reports:
                    if telemetry:
                        self.packets.append(telemetry)
                    self.packets.append(self._packet)
                    return message
            elif isinstance(message, Navigation) and message.time_ns == sensor.time_ns:
                telemetry = self._packet
            elif isinstance(message, Event) and self._is_next_report(message.report):
                self.events.append(message)
            elif isinstance(message, Goal) and self._is_next_report(message.report):
                self.goals.append(message)

    def _is_next_report(self, report: int) -> bool:
        if report != self._reports:
            return False
        self._reports += 1
        self.packets.append(self._packet)
        return True

    def finish(self, frames: int) -> list[TaskTiming]:
        self._ask(Goodbye(frames))
        timings: dict[int, TaskTiming] = {}
        while True:
            message = self._next_message()
            if isinstance(message, TaskTiming):
                timings[message.number] = message
                if len(timings) == message.total:
                    return [timings[index] for index in sorted(timings)]

    def _load(self, load: Load) -> int:
        self._ask(load)
        while True:
            reply = self._next_message()
            if isinstance(reply, Loaded) and reply.piece == load.piece:
                self.packets.append(self._packet)
                if reply.refusal:
                    refusal = reply.refusal.decode(errors="replace")
                    raise InputError(f"the flight computer refuses the scenario: {refusal}")
                return reply.first_length_ns

    def _ask(self, message: tuple[Any, ...]) -> None:
        packet = self._encoder.encode(message)
        self.packets.append(packet)
        self._request = encode_frame(packet)
        self._transport.write(self._request)
        self._asked_at = time.monotonic()
        self._retry_at = self._asked_at + self._retry_s

    def _next_message(self) -> object:
        while not self._inbox:
            self._inbox = self._deframer.feed(self._transport.read(0.2 * self._retry_s))
            self._keep_asking()
        self._packet = self._inbox.pop(0)
        message = decode(self._packet)
        if message is None:
            self._unknown += 1
        return message

    def _keep_asking(self) -> None:
        now = time.monotonic()
        if now < self._retry_at:
            return
        if now - self._asked_at > self._timeout_s + self._retry_s:
            if self._answered:
                raise LinkError(f"the flight computer has not answered for {self._timeout_s:g} s")
            raise LinkError(
                f"no flight computer answered within {self._timeout_s:g} s: "
                "is `fsw run` on the other end, at the same baud?"
            )
        self.retries += 1
        self._retry_at = now + self._retry_s
        self._transport.write(b"\0" + self._request)
