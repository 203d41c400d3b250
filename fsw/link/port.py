"""A pyserial device or URL, with reads and writes that cannot hang."""

import io
import os
import select
import socket
import sys
import time

import serial

DEFAULT_BAUD = 115200

_READ_SIZE = 4096
_WRITE_TIMEOUT_S = 2.0
_POLL_S = 0.0005

if sys.platform == "win32":
    _PORT_ERRORS: tuple[type[Exception], ...] = (OSError,)
else:
    import termios

    _PORT_ERRORS = (OSError, termios.error)


class LinkError(ConnectionError):
    """The port or the peer failed."""


class SerialPort:
    def __init__(self, name: str, baud: int) -> None:
        self.name = name
        try:
            self._serial = serial.serial_for_url(
                name, baudrate=baud, timeout=0, write_timeout=_WRITE_TIMEOUT_S, exclusive=True
            )
        except (*_PORT_ERRORS, ValueError, NotImplementedError) as error:
            raise LinkError(f"cannot open {name}: {_cause(error)}") from None
        try:
            self._descriptor: int | None = self._serial.fileno()
        except (io.UnsupportedOperation, AttributeError):
            self._descriptor = None
        # pyserial leaves Nagle's algorithm on, which would stall a lockstep exchange.
        connection = getattr(self._serial, "_socket", None)
        if connection is not None:
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def read(self, timeout_s: float) -> bytes:
        """Whatever has arrived, as soon as anything has. Empty after the timeout."""
        try:
            if self._descriptor is not None:
                ready, _, _ = select.select([self._descriptor], [], [], timeout_s)
                return self._serial.read(_READ_SIZE) if ready else b""
            deadline = time.monotonic() + timeout_s
            while not (data := self._serial.read(_READ_SIZE)) and time.monotonic() < deadline:
                time.sleep(_POLL_S)
            return data
        except _PORT_ERRORS as error:
            raise LinkError(f"{self.name} was disconnected: {_cause(error)}") from None

    def write(self, data: bytes) -> None:
        try:
            self._serial.write(data)
        except serial.SerialTimeoutException:
            raise LinkError(f"the peer on {self.name} has stopped reading") from None
        except _PORT_ERRORS as error:
            raise LinkError(f"{self.name} was disconnected: {_cause(error)}") from None

    def close(self) -> None:
        self._serial.close()


def _cause(error: Exception) -> str:
    number = getattr(error, "errno", None)
    if isinstance(error.__context__, BlockingIOError):
        return "another program is using it"
    return os.strerror(number) if number else str(error)
