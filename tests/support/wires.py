"""Stand-ins for a cable."""

import os
import select
import subprocess
import threading
import time
import tty
from contextlib import contextmanager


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


@contextmanager
def null_modem():
    """Two pseudo-terminals, joined back to back. Yields their names."""
    (a, a_end), (b, b_end) = os.openpty(), os.openpty()
    tty.setraw(a_end)
    tty.setraw(b_end)
    stop = threading.Event()

    def carry():
        while not stop.is_set():
            for source in select.select([a, b], [], [], 0.05)[0]:
                os.write(b if source == a else a, os.read(source, 4096))

    thread = threading.Thread(target=carry)
    thread.start()
    try:
        yield os.ttyname(a_end), os.ttyname(b_end)
    finally:
        stop.set()
        thread.join()
        for descriptor in (a, a_end, b, b_end):
            os.close(descriptor)
