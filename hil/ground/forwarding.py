"""Sends a run's packets on to a ground tool, one bare packet in each UDP datagram."""

import ipaddress
import socket
import time
import warnings
from contextlib import suppress
from pathlib import Path

from hil.errors import InputWarning
from hil.ground.address import udp_address

# A lockstep run makes packets faster than a ground tool reads them, and UDP has no flow control.
# So they go in bursts, each far smaller than the 208 kB that Linux queues for a socket by default.
_BURST = 32
_SHORT_QUEUE = 64_000  # bytes, as the kernel counts them: about 800 for a small datagram
_BLIND_PACKETS_PER_S = 2000
_LOOK_EVERY_S = 0.0005
_PATIENCE_S = 5.0


def _unread_bytes(port: int) -> int | None:
    """Return what waits for this machine's UDP sockets on a port, or None if it does not say."""
    try:
        lines = Path("/proc/net/udp").read_text().splitlines()[1:]
    except OSError:
        return None
    with suppress(OSError):  # a kernel may lack IPv6
        lines += Path("/proc/net/udp6").read_text().splitlines()[1:]
    # Each line has ADDRESS:PORT second, and SENDING:RECEIVED bytes fifth, in hexadecimal.
    rows = [line.split() for line in lines]
    return sum(int(row[4].split(":")[1], 16) for row in rows if row[1].endswith(f":{port:04X}"))


class Forwarder:
    """Sends to one address. If `may_wait`, as in lockstep, it keeps to the receiver's pace.

    It can see a receiver on loopback read its packets. Any other is sent a steady stream.
    """

    def __init__(self, url: str, may_wait: bool) -> None:
        self._url = url
        self._family, self._address = udp_address("--telemetry", url)
        self._may_wait = may_wait
        self._is_watched = ipaddress.ip_address(self._address[0]).is_loopback
        self._in_burst = 0

    def send(self, packets: list[bytes]) -> None:
        with socket.socket(self._family, socket.SOCK_DGRAM) as sender:
            for packet in packets:
                if self._may_wait and self._in_burst == _BURST:
                    self._wait_for_receiver()
                    self._in_burst = 0
                self._in_burst += 1
                # Like any telemetry, it is lost if nobody listens, and the run goes on.
                with suppress(OSError):
                    sender.sendto(packet, self._address)

    def _wait_for_receiver(self) -> None:
        unread = _unread_bytes(self._address[1]) if self._is_watched else None
        if unread is None:
            time.sleep(_BURST / _BLIND_PACKETS_PER_S)
        read_at = time.monotonic()
        while unread and unread > _SHORT_QUEUE:
            time.sleep(_LOOK_EVERY_S)
            before, unread = unread, _unread_bytes(self._address[1])
            if unread != before:
                read_at = time.monotonic()
            elif time.monotonic() - read_at > _PATIENCE_S:
                self._is_watched = False
                warnings.warn(
                    f"--telemetry {self._url}: the receiver has read nothing for "
                    f"{_PATIENCE_S:g} s, so the run goes on and it may lose packets",
                    InputWarning,
                    stacklevel=1,
                )
                return
