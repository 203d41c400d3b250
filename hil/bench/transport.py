"""What carries the bytes between the bench and the flight computer."""

import time
from typing import Final

from mypy_extensions import mypyc_attr

from fsw.session import Session


@mypyc_attr(allow_interpreted_subclasses=True)
class Transport:
    """`read` and `write` raise LinkError when the other end is gone."""

    def write(self, data: bytes) -> None:
        raise NotImplementedError

    def read(self, timeout_s: float) -> bytes:
        """Whatever has arrived, as soon as anything has. Empty after the timeout."""
        raise NotImplementedError

    def close(self) -> None:
        pass


class InProcess(Transport):
    """A function call carries the bytes."""

    def __init__(self) -> None:
        self.session: Final = Session(time.monotonic_ns)
        self._reply = b""

    def write(self, data: bytes) -> None:
        self._reply += self.session.receive(data)

    def read(self, timeout_s: float) -> bytes:
        reply, self._reply = self._reply, b""
        return reply
