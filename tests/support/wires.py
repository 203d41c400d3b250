"""Stand-ins for a cable."""

import itertools
import json
import os
import select
import subprocess
import sys
import threading
import time
import tty
from contextlib import contextmanager
from pathlib import Path

from fsw.plugins.loading import load_plugins
from hil.bench.runner import Run
from hil.link.options import LinkOptions
from hil.link.transport import InProcess
from hil.results.run_folder import RunFolder
from hil.scenario.loader import load_scenario


@contextmanager
def running(command, **options):
    process = subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options
    )
    try:
        yield process
    finally:
        process.kill()
        process.communicate()


def wait_for(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def dask(*arguments, **options):
    """A Dask scheduler or worker on loopback."""
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    return running([sys.executable, "-m", "dask", *arguments, *local], **options)


def scheduler_address(file):
    wait_for(lambda: file.exists() and file.read_text().endswith("}"), 60)
    return json.loads(file.read_text())["address"]


@contextmanager
def null_modem(chatter=b""):
    """Two pseudo-terminals, joined back to back. Yields the links to them, in the test's folder.

    `chatter` is put on both lines now and then, as a console would.
    """
    (a, a_end), (b, b_end) = os.openpty(), os.openpty()
    names = [os.path.abspath(name) for name in ("near", "far")]
    for end, name in zip((a_end, b_end), names, strict=True):
        tty.setraw(end)
        os.symlink(os.ttyname(end), name)
    stop = threading.Event()

    def carry():
        for turn in itertools.count():
            if stop.is_set():
                return
            for source in select.select([a, b], [], [], 0.05)[0]:
                junk = chatter if turn % 29 == 0 else b""
                os.write(b if source == a else a, junk + os.read(source, 4096))

    thread = threading.Thread(target=carry)
    thread.start()
    try:
        yield names
    finally:
        stop.set()
        thread.join()
        for name in names:
            os.unlink(name)
        for descriptor in (a, a_end, b, b_end):
            os.close(descriptor)


class SimulatedClock:
    """Every reading takes a microsecond, so that a busy wait ends."""

    def __init__(self):
        self.now_ns = 0

    def __call__(self):
        self.now_ns += 1000
        return self.now_ns

    def sleep(self, seconds):
        self.now_ns += round(seconds * 1e9)


def fly_simulated(scenario, *overrides, until_s=float("inf"), seed=0, plugins=(), **options):
    """In real time, on a simulated clock. Gives the summary; the folder is `run`."""
    loaded, clock = load_scenario(scenario, overrides, load_plugins(plugins)), SimulatedClock()
    folder = RunFolder(Path("run"), loaded)
    run = Run(loaded, seed, LinkOptions(speed=1.0, **options), [folder])
    return run.fly_over(InProcess(clock, clock.sleep, loaded.plugins), until_s)
