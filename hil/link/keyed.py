"""The bench's end of a keyed link."""

import os

from fsw.link.codec import Encoder, decode
from fsw.link.framing import Deframer, encode_frame
from fsw.link.messages import Challenge, Denial, Knock, Proof
from fsw.link.secret import (
    CHALLENGE,
    DOWNLINK,
    KNOCK,
    MAX_SEALED_FRAME,
    NONCE_SIZE,
    PROOF,
    UPLINK,
    Seal,
    Secret,
)
from hil.link.transport import Transport


class KeyedTransport(Transport):
    """Seals the frames that it sends over another transport, and lets only authentic ones in.

    Until the flight computer has sealed something, each write knocks, and what was written
    waits for the Challenge. From then on `forged` counts the packets that could not be opened.
    """

    def __init__(self, inner: Transport, key: Secret) -> None:
        self.forged = 0
        self._inner = inner
        self._key = key
        self._encoder = Encoder()
        self._outgoing = Deframer()
        self._incoming = Deframer(MAX_SEALED_FRAME)
        self._nonce = os.urandom(NONCE_SIZE)
        self._seal: Seal | None = None
        self._is_admitted = False
        self._waiting: list[bytes] = []
        self._unanswered_knocks = 0

    def rejected(self) -> int:
        """Return how many frames were damaged or forged."""
        return self._incoming.rejected + self.forged

    def write(self, data: bytes) -> None:
        packets = self._outgoing.feed(data)
        # A leading zero ends any junk on the line.
        flush = b"\0" if data.startswith(b"\0") else b""
        if self._is_admitted or not packets:
            self._inner.write(flush + self._sealed(packets))
        else:
            self._waiting = packets
            self._unanswered_knocks += 1
            knock = Knock(self._nonce, self._key.tag(KNOCK, self._nonce))
            self._inner.write(flush + encode_frame(self._encoder.encode(knock)))

    def read(self, timeout_s: float) -> bytes:
        packets = map(self._opened, self._incoming.feed(self._inner.read(timeout_s)))
        return b"".join(encode_frame(packet) for packet in packets if packet is not None)

    def now(self) -> float:
        return self._inner.now()

    def is_instant(self) -> bool:
        return self._inner.is_instant()

    def _sealed(self, packets: list[bytes]) -> bytes:
        seal = self._seal
        return b"".join(encode_frame(seal.close(each)) for each in packets) if seal else b""

    def _opened(self, arrived: bytes) -> bytes | None:
        if self._seal is not None and (packet := self._seal.open(arrived)) is not None:
            self._is_admitted = True
            return packet
        message = decode(arrived)
        if isinstance(message, Challenge) and self._is_ours(message):
            self._unanswered_knocks -= 1
            if not self._is_admitted:
                self._prove(message.flight_nonce)
            elif self._unanswered_knocks < 0:
                self.forged += 1
            return None
        if self._is_admitted:
            self.forged += 1
        return arrived if isinstance(message, Denial) else None

    def _is_ours(self, challenge: Challenge) -> bool:
        return self._key.made(challenge.tag, CHALLENGE, self._nonce + challenge.flight_nonce)

    def _prove(self, flight_nonce: bytes) -> None:
        nonces = self._nonce + flight_nonce
        self._seal = Seal(self._key, nonces, UPLINK, DOWNLINK)
        proof = self._encoder.encode(Proof(self._nonce, self._key.tag(PROOF, nonces)))
        self._inner.write(encode_frame(proof) + self._sealed(self._waiting))
        # A late Challenge must not take this end back to a session that the other has left.
        self._nonce, self._unanswered_knocks = os.urandom(NONCE_SIZE), 0
