"""The UDP addresses that options give."""

import socket
from typing import Any
from urllib.parse import urlsplit

from hil.errors import InputError


def udp_address(option: str, url: str) -> tuple[socket.AddressFamily, Any]:
    """Look up udp://HOST:PORT, and return its family and its socket address."""
    try:
        parts = urlsplit(url)
        if parts.scheme != "udp" or not parts.hostname or not parts.port:
            raise ValueError("write it as udp://HOST:PORT")
        found = socket.getaddrinfo(parts.hostname, parts.port, type=socket.SOCK_DGRAM)
    except (ValueError, OSError) as error:
        raise InputError(f"{option} {url}: {error}") from None
    first = min(found, key=lambda each: each[0])  # IPv4, where a name has both
    return first[0], first[4]
