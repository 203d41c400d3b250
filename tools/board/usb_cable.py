"""The wire from a pseudo-terminal to the emulated USB adapter.

QEMU shows the adapter to the board while its socket is connected. The monitor's `device_del` would
unplug it too, but QEMU 7.2 dies of that if bytes are arriving.
"""

import os
import select
import socket
import threading
import tty
from contextlib import suppress
from pathlib import Path


class UsbCable:
    """`name` is the bench's end. What is sent there while the adapter is out is lost."""

    def __init__(self, adapter: Path) -> None:
        self._adapter = adapter
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        self.name = os.ttyname(self._slave)
        self._plugged: tuple[socket.socket, threading.Thread] | None = None

    def plug(self) -> None:
        with suppress(BlockingIOError):
            while os.read(self._master, 4096):
                pass
        connection = socket.socket(socket.AF_UNIX)
        connection.connect(str(self._adapter))
        carrier = threading.Thread(target=self._carry, args=[connection], daemon=True)
        carrier.start()
        self._plugged = connection, carrier

    def unplug(self) -> None:
        if self._plugged is not None:
            (connection, carrier), self._plugged = self._plugged, None
            connection.shutdown(socket.SHUT_RDWR)
            carrier.join()
            connection.close()

    def close(self) -> None:
        self.unplug()
        os.close(self._master)
        os.close(self._slave)

    def _carry(self, connection: socket.socket) -> None:
        with suppress(ConnectionError):
            while True:
                ready, _, _ = select.select([connection.fileno(), self._master], [], [])
                if ready == [self._master]:
                    connection.sendall(os.read(self._master, 4096))
                elif data := connection.recv(4096):
                    with suppress(BlockingIOError):  # nobody is listening
                        os.write(self._master, data)
                else:
                    return
