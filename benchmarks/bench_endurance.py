"""growth of the `fsw run` process over a million frames of hovering, in lockstep over a pty"""

from contextlib import closing

from processes import memory_mb

from hil.bench.runner import Run
from hil.link.options import LinkOptions
from hil.link.ports import PtyTransport
from hil.scenario.loader import load_scenario

HOVERS = (
    "step=[{kind='group', repeat=101, step=[{kind='fixed_hover', at_m=[0,0,100], duration_s=1e3}]}]"
)


def main():
    run = Run(load_scenario("fixed-hover", ["schedule={rate_hz=10}", HOVERS]), 0, LinkOptions())
    with closing(PtyTransport(115200)) as transport:
        run.start(transport)
        run.advance(200)
        before = memory_mb(transport.process.pid, "VmRSS")
        run.advance(100_200)
        after = memory_mb(transport.process.pid, "VmRSS")
        print(f"  {after - before:+.2f} MB over {run.finish()['frames'] - 2000} frames")
