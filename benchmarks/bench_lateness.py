"""release lateness at 100 Hz beside cyclictest, 3 turns of 10 s each (medians of the turns)"""

import os
import shutil
import subprocess

import numpy as np

from hil.bench.runner import Run
from hil.link.options import LinkOptions
from hil.scenario.loader import load_scenario

SECONDS, TURNS = 10, 3


def ours():
    scenario = load_scenario("flyby", ["schedule.rate_hz=100"])
    timing = Run(scenario, 0, LinkOptions("pty", speed=1.0)).fly(SECONDS)["timing"]
    return timing["lateness_us"]["p50"], timing["lateness_us"]["p99"], timing["scheduler"]


def cyclictest():
    """On the same core, at the same priority, with memory locked and the cores awake."""
    core = max(os.sched_getaffinity(0))
    options = ["-v", "-m", "-N", "-t1", "-p50", f"-a{core}", "-i10000", f"-l{100 * SECONDS}"]
    lines = subprocess.run(
        ["cyclictest", *options], capture_output=True, text=True
    ).stdout.splitlines()
    samples = [
        int(line.split(":")[2]) / 1e3
        for line in lines
        if line.count(":") == 2 and line.split(":")[0].strip() == "0"
    ]
    return np.percentile(samples, [50, 99]) if samples else None


def main():
    turns = [(ours(), cyclictest() if shutil.which("cyclictest") else None) for _ in range(TURNS)]
    flown = np.median([each[:2] for each, _ in turns], axis=0)
    print(f"  fsw ({turns[0][0][2]}): median {flown[0]:.1f} us, p99 {flown[1]:.1f} us")
    if turns[0][1] is None:
        print("  cyclictest did not run: it is in Debian's rt-tests, and needs real-time rights")
        return
    peer = np.median([each for _, each in turns], axis=0)
    print(f"  cyclictest: median {peer[0]:.1f} us, p99 {peer[1]:.1f} us")
    print(f"  ratios: median {flown[0] / peer[0]:.2f}, p99 {flown[1] / peer[1]:.2f}")
