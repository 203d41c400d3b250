"""The flight computer's end of a keyed link: only a bench with the same secret gets through."""

import os
from typing import Final

from fsw.computer.downlink import Message
from fsw.link.codec import Encoder, decode
from fsw.link.framing import encode_frame
from fsw.link.messages import (
    NEEDS_KEY,
    NO_SESSION,
    WRONG_KEY,
    Challenge,
    Denial,
    Hello,
    Knock,
    Proof,
)
from fsw.link.secret import CHALLENGE, DOWNLINK, KNOCK, NONCE_SIZE, PROOF, UPLINK, Seal, Secret


class Doorkeeper:
    """Opens the packets of one keyed session at a time. `forged` counts all others.

    A Knock could be a recording, so it disturbs nothing. A new session begins only with the
    Proof of a nonce that this has offered, and no Proof has used.
    """

    def __init__(self, key: Secret) -> None:
        self.forged = 0
        self._key: Final = key
        self._encoder: Final = Encoder()
        self._seal: Seal | None = None
        self._offered = b""

    def open(self, sealed: bytes) -> bytes | None:
        """Give the packet inside, if it is the session's next."""
        packet = None if self._seal is None else self._seal.open(sealed)
        if packet is not None:
            # The bench is still there, so a Proof that someone has held back must not oust it.
            self._offered = b""
        return packet

    def answer(self, packet: bytes) -> bytes:
        """Deal with a packet that `open` did not take, and give the frame to send back, if any."""
        message = decode(packet)
        if isinstance(message, Proof) and self._admit(message):
            return b""
        self.forged += 1
        if isinstance(message, Knock):
            return self._bare(self._challenge(message))
        if isinstance(message, Hello):
            return self._bare(Denial(NEEDS_KEY))
        return self._bare(Denial(NO_SESSION)) if self._seal is None else b""

    def frame(self, packet: bytes) -> bytes:
        """Give a packet's sealed frame. Outside a session there is nobody to send it to."""
        return b"" if self._seal is None else encode_frame(self._seal.close(packet))

    def _challenge(self, knock: Knock) -> Message:
        if not self._key.made(knock.tag, KNOCK, knock.bench_nonce):
            return Denial(WRONG_KEY)
        self._offered = self._offered or os.urandom(NONCE_SIZE)
        return Challenge(self._offered, self._key.tag(CHALLENGE, knock.bench_nonce + self._offered))

    def _admit(self, proof: Proof) -> bool:
        nonces = proof.bench_nonce + self._offered
        if not self._offered or not self._key.made(proof.tag, PROOF, nonces):
            return False
        self._seal, self._offered = Seal(self._key, nonces, DOWNLINK, UPLINK), b""
        return True

    def _bare(self, message: Message) -> bytes:
        return encode_frame(self._encoder.encode(message))
