"""Carries a bench's telemetry to Yamcs, dated.

Yamcs's own UDP link would listen on every address of the machine, and could not date the packets.
"""

import select
import socket

from fsw.link.framing import MAX_PACKET
from hil.errors import InputError
from hil.ground.dating import Dater

LOOPBACK = "127.0.0.1"


class Relay:
    """Takes datagrams on a loopback port, and streams them to a client of `stream_port`.

    It reads no faster than that client does, and so a lockstep bench waits for both.
    """

    def __init__(self, telemetry_port: int) -> None:
        self._datagrams = socket.socket(type=socket.SOCK_DGRAM)
        try:
            self._datagrams.bind((LOOPBACK, telemetry_port))
        except OSError as error:
            self._datagrams.close()
            raise InputError(f"--telemetry-port {telemetry_port}: {error.strerror}") from None
        self._listener = socket.create_server((LOOPBACK, 0))
        self._client: socket.socket | None = None
        self._dater = Dater()
        self.stream_port: int = self._listener.getsockname()[1]

    def is_connected(self) -> bool:
        return self._client is not None

    def carry(self, timeout_s: float) -> None:
        """Wait for one datagram or connection, and deal with it."""
        sources = [self._listener, self._datagrams]
        ready, _, _ = select.select(sources, [], [], timeout_s)
        if self._listener in ready:  # Yamcs connects anew whenever its link is enabled
            self._hang_up()
            self._client = self._listener.accept()[0]
            self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        elif ready:
            packets = self._dater.feed(self._datagrams.recv(MAX_PACKET + 1))
            try:
                if self._client is not None:
                    self._client.sendall(b"".join(packets))
            except OSError:
                self._hang_up()

    def close(self) -> None:
        self._hang_up()
        self._listener.close()
        self._datagrams.close()

    def _hang_up(self) -> None:
        if self._client is not None:
            self._client.close()
            self._client = None
