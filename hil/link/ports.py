"""Transports to a flight computer in another process."""

import os
import select
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

import fsw
from fsw.link.port import LinkError, SendQueue, SerialPort
from fsw.link.secret import Secret
from fsw.plugins.declaration import Origin
from hil.link.transport import Transport

_START_TIMEOUT_S = 20.0
_STANDARD_ERROR = 2


class PortTransport(Transport):
    """A device or URL, with an `fsw run` that the user has started at its far end."""

    def __init__(self, name: str, baud: int, patience_s: float) -> None:
        self._port = SerialPort(name, baud, patience_s)

    def write(self, data: bytes) -> None:
        self._port.write(data)

    def read(self, timeout_s: float) -> bytes:
        return self._port.read(timeout_s)

    def close(self) -> None:
        self._port.close()


class PtyTransport(Transport):
    """Starts `fsw run` on a new pseudo-terminal. It exits by itself if the bench dies."""

    def __init__(
        self, baud: int, plugins: Sequence[Origin] = (), key: Secret | None = None
    ) -> None:
        if not hasattr(os, "openpty"):
            raise LinkError("this system has no pseudo-terminals; use --link inproc or a port")
        self._master, self._slave = os.openpty()
        os.set_blocking(self._master, False)
        # The child must run the build that this process runs, whatever its working folder.
        root = str(Path(fsw.__file__).parent.parent)
        # Plug-ins must find there whatever they could import here.
        search = [*map(str, sys.path), *(each.folder for each in plugins)] if plugins else []
        launch = f"import sys; sys.path[:0] = {[root, *search]!a}; import fsw.__main__"
        options = ["--port", os.ttyname(self._slave), "--baud", str(baud)]
        options += [f"--plugin={origin.name}" for origin in plugins]
        options += [] if key is None else [f"--key={key.path}"]
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-u", "-c", launch, "run", *options],
            stdin=subprocess.DEVNULL,
            stdout=_STANDARD_ERROR if plugins else subprocess.DEVNULL,  # what they print
            stderr=subprocess.PIPE,
            start_new_session=True,
        )
        assert self.process.stderr is not None
        self._messages = self.process.stderr.fileno()
        self._last_words = ""
        self._queue = SendQueue()
        # Until the child has made the terminal raw it would echo and rewrite our bytes.
        try:
            while " is ready on /" not in self._last_words:
                if not select.select([self._messages], [], [], _START_TIMEOUT_S)[0]:
                    raise LinkError("the flight computer did not start")
                self._listen()
        except BaseException:
            self.close()
            raise

    def write(self, data: bytes) -> None:
        self._queue.add(data)
        self._queue.flush_to(self._master)

    def read(self, timeout_s: float) -> bytes:
        writers = [self._master] if self._queue.unsent else []
        ready, _, _ = select.select([self._master, self._messages], writers, [], timeout_s)
        self._queue.flush_to(self._master)
        if self._master in ready:
            return os.read(self._master, 4096)
        if ready:
            self._listen()
        return b""

    def close(self) -> None:
        self.process.kill()
        self.process.communicate()
        os.close(self._master)
        os.close(self._slave)

    def _listen(self) -> None:
        """Read the child's standard error, whose end means that it has exited."""
        said = os.read(self._messages, 4096)
        if said:
            self._last_words = (self._last_words + said.decode(errors="replace"))[-2000:]
            return
        code = self.process.wait()
        how = f"was killed by signal {-code}" if code < 0 else f"exited with status {code}"
        last_line = self._last_words.strip().rpartition("\n")[2]
        detail = f": {last_line}" if code > 0 else ""
        raise LinkError(f"the flight computer {how}{detail}")
