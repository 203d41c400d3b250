"""the `fsw run` process, flying `flyby` over a pty (best of 5)"""

import re
import time
from contextlib import closing
from pathlib import Path

from hil.bench.ports import PtyTransport
from hil.bench.runner import LinkOptions, Run
from hil.scenario.loader import load_scenario


def measure():
    started = time.perf_counter()
    with closing(PtyTransport(115200)) as transport:
        ready = time.perf_counter() - started
        Run(load_scenario("flyby"), 0).fly_over(transport, LinkOptions())
        status = Path(f"/proc/{transport.process.pid}/status").read_text()
    return ready, int(re.search(r"VmHWM:\s*(\d+)", status)[1]) * 1024 / 1e6


def main():
    ready, memory = zip(*(measure() for _ in range(5)), strict=True)
    print(f"  ready in {min(ready):.3f} s, peak memory {max(memory):.1f} MB")
