"""Sends a run's packets on to a ground tool, one bare packet in each UDP datagram."""

import socket
from contextlib import suppress
from urllib.parse import urlsplit

from hil.errors import InputError


class Forwarder:
    def __init__(self, url: str) -> None:
        try:
            parts = urlsplit(url)
            if parts.scheme != "udp" or not parts.hostname or not parts.port:
                raise ValueError("write it as udp://HOST:PORT")
            found = socket.getaddrinfo(parts.hostname, parts.port, type=socket.SOCK_DGRAM)
        except (ValueError, OSError) as error:
            raise InputError(f"--telemetry {url}: {error}") from None
        first = min(found, key=lambda each: each[0])  # IPv4, where a name has both
        self._family, self._address = first[0], first[4]

    def send(self, packets: list[bytes]) -> None:
        # Like any telemetry, it is lost if nobody listens, and the run goes on.
        with socket.socket(self._family, socket.SOCK_DGRAM) as sender, suppress(OSError):
            for packet in packets:
                sender.sendto(packet, self._address)
