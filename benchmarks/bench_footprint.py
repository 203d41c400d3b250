"""the `fsw run` process, flying `flyby` over a pty (best of 5)"""

import re
import time
from contextlib import closing
from pathlib import Path

from hil.bench.ports import PtyTransport
from hil.bench.runner import LinkOptions, Run
from hil.scenario.loader import load_scenario


def memory_mb(pid, field):
    return (
        int(re.search(rf"{field}:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1])
        * 1024
        / 1e6
    )


def measure():
    started = time.perf_counter()
    with closing(PtyTransport(115200)) as transport:
        ready = time.perf_counter() - started
        Run(load_scenario("flyby"), 0, LinkOptions()).fly_over(transport)
        return ready, memory_mb(transport.process.pid, "VmHWM")


def main():
    ready, memory = zip(*(measure() for _ in range(5)), strict=True)
    print(f"  ready in {min(ready):.3f} s, peak memory {max(memory):.1f} MB")
