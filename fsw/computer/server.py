"""The flight computer as a process: serves a port, and in real time keeps its deadlines."""

import gc
import sys
import time

from fsw.computer.session import Session
from fsw.link.port import LinkError, SerialPort
from fsw.link.secret import Secret
from fsw.plugins.registry import Plugins
from fsw.runtime import privileges

# The last stretch before a release is spun, not slept: waking takes longer than this varies.
_SPIN_NS = 300_000
_IDLE_S = 0.2
_GARBAGE_LIMIT = 5000


class Server:
    def __init__(
        self,
        port: SerialPort,
        priority: int,
        cpu: int | None,
        plugins: Plugins,
        key: Secret | None = None,
    ) -> None:
        self._port = port
        self._real_time = privileges.RealTime(priority, cpu)
        self._session = Session(time.monotonic_ns, self._prepare, plugins, key)

    def serve(self) -> None:
        """Serve until a bench hangs up after its goodbye. Any other loss raises LinkError."""
        session = self._session
        gc.disable()  # it runs between frames instead
        try:
            while True:
                self._turn()
        except LinkError:
            if session.open or not session.finished or not self._port.can_hang_up:
                raise
        finally:
            self._real_time.release()

    def _turn(self) -> None:
        session, port = self._session, self._port
        port.reconnects = session.open or not port.can_hang_up
        due_ns = session.due_ns()
        # A bench that was killed never says goodbye.
        if self._real_time.granted and (not session.open or session.has_ended()):
            self._real_time.release()
        wait_s = _IDLE_S if due_ns is None else (due_ns - _SPIN_NS - time.monotonic_ns()) / 1e9
        port.write(session.receive(port.read(min(max(wait_s, 0.0), _IDLE_S))))
        due_ns = session.due_ns()
        if due_ns is not None:
            if due_ns - time.monotonic_ns() > _SPIN_NS:
                return
            while time.monotonic_ns() < due_ns:
                pass
            port.write(session.poll())
        if gc.get_count()[0] > _GARBAGE_LIMIT:
            gc.collect()

    def _prepare(self, real_time: bool) -> int:
        # What lives for the whole mission is set aside, so that later collections are short.
        gc.unfreeze()
        gc.collect()
        gc.freeze()
        if not real_time:
            self._real_time.release()
            return 0
        granted = self._real_time.take()
        got = ", ".join(f"{name} = {value}" for name, value in privileges.describe(granted).items())
        if self._real_time.core is not None:
            got += f", core = {self._real_time.core}"
        print(f"fsw: real time: {got}", file=sys.stderr, flush=True)
        return granted
