"""The secret that both ends of a link share, and the seal that it puts on each packet."""

import codecs
import os
from typing import Final

from fsw.link.framing import MAX_FRAME

NONCE_SIZE: Final = 16
_TAG_SIZE: Final = 16
_SEQUENCE_SIZE: Final = 8
SEAL_SIZE: Final = _SEQUENCE_SIZE + _TAG_SIZE
MAX_SEALED_FRAME: Final = MAX_FRAME + SEAL_SIZE + 1  # perhaps with one more COBS code

# Whoever overhears one packet can try guesses at leisure, so a password will not do.
_SHORTEST_SECRET: Final = 16
_LONGEST_FILE: Final = 4096
_HOW_TO_MAKE: Final = "make one with: python3 -c 'import secrets; print(secrets.token_hex())'"

# What the secret is used for. No label begins like another, so no use can stand in for another.
KNOCK: Final = b"knock"
CHALLENGE: Final = b"challenge"
PROOF: Final = b"proof"
UPLINK: Final = b"up"
DOWNLINK: Final = b"down"


def _mac(key: bytes, data: bytes) -> bytes:
    import hmac  # it loads OpenSSL, whose 4 MB a link without a key does not need

    return hmac.digest(key, data, "sha256")


def _is_equal(tag: bytes, expected: bytes) -> bool:
    """Compare in a time that does not tell where they differ."""
    import hmac

    return hmac.compare_digest(tag, expected)


class BadKey(ValueError):
    """A key file that cannot be used. The message names the cause."""


class Secret:
    """A shared secret. `path` is the file that it came from."""

    def __init__(self, secret: bytes, path: str = "") -> None:
        self.path: Final = path
        self._secret: Final = secret

    def derive(self, label: bytes, nonces: bytes) -> bytes:
        return _mac(self._secret, label + nonces)

    def tag(self, label: bytes, nonces: bytes) -> bytes:
        return self.derive(label, nonces)[:_TAG_SIZE]

    def made(self, tag: bytes, label: bytes, nonces: bytes) -> bool:
        """Whether the tag was made with this secret."""
        return _is_equal(tag, self.tag(label, nonces))


def read_key(path: str | os.PathLike[str]) -> Secret:
    """Read a key file. What editors add, a byte-order mark or space at either end, is left out."""
    try:
        with open(path, "rb") as file:
            content = file.read(_LONGEST_FILE + 1)
    except OSError as error:
        raise BadKey(f"cannot read the key {path}: {error.strerror}") from None
    if len(content) > _LONGEST_FILE:
        raise BadKey(f"{path} is no key: it has over {_LONGEST_FILE} bytes")
    secret = _without_padding(content)
    if len(secret) < _SHORTEST_SECRET:
        raise BadKey(
            f"the key {path} has {len(secret)} bytes, and needs at least {_SHORTEST_SECRET}; "
            + _HOW_TO_MAKE
        )
    return Secret(secret, os.path.abspath(path))


def _without_padding(content: bytes) -> bytes:
    text = content.removeprefix(codecs.BOM_UTF8)
    # Random bytes may begin or end with what looks like a space, and are then taken whole.
    return text.strip() if text.isascii() else content


class Seal:
    """One end of a keyed session: it seals what it sends, and opens what it receives.

    `sends` and `receives` are the two directions' labels, and `nonces` are the session's own.
    """

    def __init__(self, key: Secret, nonces: bytes, sends: bytes, receives: bytes) -> None:
        self._sending_key: Final = key.derive(sends, nonces)
        self._receiving_key: Final = key.derive(receives, nonces)
        self._sent = 0
        self._newest = 0

    def close(self, packet: bytes) -> bytes:
        """Append the next sequence number, and a tag of both. A repeat is sealed anew."""
        self._sent += 1
        numbered = packet + self._sent.to_bytes(_SEQUENCE_SIZE, "big")
        return numbered + _mac(self._sending_key, numbered)[:_TAG_SIZE]

    def open(self, sealed: bytes) -> bytes | None:
        """Give the packet inside, or None if it is forged, or no newer than one already opened."""
        numbered, tag = sealed[:-_TAG_SIZE], sealed[-_TAG_SIZE:]
        expected = _mac(self._receiving_key, numbered)[:_TAG_SIZE]
        sequence = int.from_bytes(numbered[-_SEQUENCE_SIZE:], "big")
        if not _is_equal(tag, expected) or sequence <= self._newest:
            return None
        self._newest = sequence
        return numbered[:-_SEQUENCE_SIZE]
