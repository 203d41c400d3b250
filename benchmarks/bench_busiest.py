"""the flight computer's busiest frame in each bundled scenario (each frame's best of 20 runs)"""

import gc
import time

import numpy as np

from fsw.computer.session import Session
from fsw.link.codec import decode
from fsw.link.framing import encode_frame
from fsw.link.messages import Sensor
from hil.bench.runner import Run
from hil.link.options import LinkOptions
from hil.scenario.bundle import bundled
from hil.scenario.loader import load_scenario


def uplink_of(name):
    packets = []
    Run(load_scenario(name), 0, LinkOptions(), [lambda batch: packets.extend(batch.packets)]).fly()
    return [
        (encode_frame(each), isinstance(decode(each), Sensor)) for each in packets if each[0] & 0x10
    ]


def frame_times(uplink):
    """From bytes in to bytes out."""
    session, times = Session(time.monotonic_ns), []
    for frame, is_sensor in uplink:
        started = time.perf_counter_ns()
        session.receive(frame)
        if is_sensor:
            times.append(time.perf_counter_ns() - started)
    return times


def main():
    gc.collect()
    gc.freeze()
    for name in bundled():
        uplink = uplink_of(name)
        times = np.min([frame_times(uplink) for _ in range(20)], axis=0)
        print(f"  {name:24}{times.max() / 1e3:7.0f} us, frame {times.argmax()} of {len(times)}")
