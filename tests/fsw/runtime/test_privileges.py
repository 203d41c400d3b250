"""What real time takes from the system, and that it is given back."""

import ctypes
import gc
import os
import time
from pathlib import Path

import pytest

from fsw.computer.server import Server
from fsw.link.codec import Encoder
from fsw.link.framing import encode_frame
from fsw.link.messages import Hello, Load, Sensor
from fsw.link.port import LinkError
from fsw.plugins.loading import load_plugins
from fsw.runtime import privileges
from fsw.runtime.privileges import PINNED, RealTime
from hil.scenario.loader import load_scenario
from hil.scenario.uplink import flight_configuration


class Kernel:
    """Grants everything, so that the tests need neither root nor many cores."""

    def __init__(self, monkeypatch):
        self.policy, self.locked = os.SCHED_OTHER, False
        self.cores, self.permitted = {0, 1, 2, 3}, {0, 1, 2, 3}
        monkeypatch.setattr(os, "sched_getscheduler", lambda _: self.policy)
        monkeypatch.setattr(os, "sched_setscheduler", self.set_policy)
        monkeypatch.setattr(os, "sched_getaffinity", lambda _: self.cores)
        monkeypatch.setattr(os, "sched_setaffinity", self.set_cores)
        monkeypatch.setattr(ctypes, "CDLL", lambda _: self)
        monkeypatch.setattr(privileges, "_CORE_LISTS", ".")
        monkeypatch.setattr(privileges.WakeLock, "take", lambda _: 0)
        Path("online").write_text("0-3\n")

    def set_policy(self, _, policy, __):
        self.policy = policy

    def set_cores(self, _, cores):
        if not cores & self.permitted:
            raise OSError("Invalid argument")
        self.cores = cores

    def mlockall(self, _):
        self.locked = True
        return 0

    def munlockall(self):
        self.locked = False

    def state(self):
        return self.policy, self.cores, self.locked


@pytest.fixture
def kernel(monkeypatch):
    return Kernel(monkeypatch)


@pytest.mark.parametrize(
    ("isolated", "usual", "permitted", "core"),
    [
        pytest.param("", {0, 1, 2, 3}, {0, 1, 2, 3}, 3, id="plain"),
        pytest.param("3", {0, 1, 2}, {0, 1, 2, 3}, 3, id="isolcpus"),
        pytest.param("0,2-3", {1}, {0, 1, 2, 3}, 3, id="isolcpus-list"),
        pytest.param("3", {0, 1}, {0, 1, 2, 3}, 1, id="taskset"),
        pytest.param("3", {0, 1, 2}, {0, 1, 2}, 2, id="cpuset"),
    ],
)
def test_the_last_core_is_taken_though_it_is_isolated(kernel, isolated, usual, permitted, core):
    Path("isolated").write_text(isolated + "\n")
    kernel.cores, kernel.permitted = usual, permitted
    real_time = RealTime(50, None)
    for _ in range(2):
        assert real_time.take() & PINNED
        assert (kernel.cores, real_time.core) == ({core}, core)
    real_time.release()
    assert kernel.cores == usual


def test_a_core_that_is_not_there_is_not_swapped_for_another(kernel):
    assert not RealTime(50, 7).take() & PINNED
    assert kernel.cores == {0, 1, 2, 3}


def test_everything_is_given_back_when_the_session_ends(kernel, monkeypatch):
    for name in ("disable", "collect", "freeze"):
        monkeypatch.setattr(gc, name, lambda: None)
    states = []

    class Port:
        """Opens a real-time session, waits one turn, ends it, and is then unplugged."""

        can_hang_up = False

        def read(self, _):
            states.append(kernel.state())
            if len(states) == 1:
                server._prepare(real_time=True)
            if len(states) == 3:
                raise LinkError("unplugged")
            server._session.open = len(states) == 1
            return b""

        def write(self, _):
            pass

    server = Server(Port(), 50, None, load_plugins([]))
    with pytest.raises(LinkError):
        server.serve()
    ordinary = (os.SCHED_OTHER, {0, 1, 2, 3}, False)
    assert states == [ordinary, (os.SCHED_FIFO, {3}, True), ordinary]


def test_they_are_given_back_when_the_mission_of_a_killed_bench_ends(kernel, monkeypatch):
    for name in ("disable", "freeze"):
        monkeypatch.setattr(gc, name, lambda: None)
    scenario = load_scenario("hop", ["navigation={stale_s=2, lost_s=4}"])
    r, v, zero = (7e6, 0.0, 0.0), (0.0, 7546.0, 0.0), (0.0, 0.0, 0.0)
    last_words = [
        Hello(2),
        Load(0, 1, flight_configuration(scenario, speed=1000.0)),
        Sensor(0, 0, 10**9, 0, 0, r, v, True, (0.0, -1e5, 0.0), zero, 500.0),
    ]
    policies, deadline = [], time.monotonic() + 60

    class Port:
        can_hang_up = False

        def read(self, _):
            policies.append(kernel.policy)
            if last_words:
                return encode_frame(Encoder().encode(last_words.pop(0)))
            if kernel.policy == os.SCHED_OTHER or time.monotonic() > deadline:
                raise LinkError("unplugged")
            return b""

        def write(self, _):
            pass

    with pytest.raises(LinkError):
        Server(Port(), 50, None, load_plugins([])).serve()
    assert policies[-2:] == [os.SCHED_FIFO, os.SCHED_OTHER]
