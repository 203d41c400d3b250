"""whole processes: time, and peak memory (best of 5, in turns)"""

import time
from contextlib import closing

from processes import memory_mb, run_hil, run_python

from hil.bench.runner import Run
from hil.link.options import LinkOptions
from hil.link.ports import PtyTransport
from hil.scenario.loader import load_scenario

BASILISK = """from Basilisk.simulation import simpleNav, spacecraft
from Basilisk.utilities import SimulationBaseClass, simIncludeGravBody"""


def flight_computer():
    """The time until it is ready, and its memory after flying the demo."""
    started = time.perf_counter()
    with closing(PtyTransport(115200)) as transport:
        ready = time.perf_counter() - started
        Run(load_scenario("iss-inspection"), 0, LinkOptions()).fly_over(transport)
        return ready, memory_mb(transport.process.pid, "VmHWM")


def main():
    contenders = {
        "importing Basilisk": lambda: run_python(BASILISK),
        "fsw run, until ready": flight_computer,
        "hil --help": lambda: run_hil("--help"),
        "hil montecarlo flyby --runs 300": lambda: run_hil("montecarlo", "flyby", "--runs", 300),
    }
    turns = [{name: contender() for name, contender in contenders.items()} for _ in range(5)]
    for name in contenders:
        seconds, megabytes = min(turn[name] for turn in turns)
        print(f"  {name:32}{seconds:8.2f} s{megabytes:7.0f} MB")
