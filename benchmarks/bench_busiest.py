"""the flight computer's busiest frame as a share of its length (each frame's best of 7 runs)"""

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

RATES_HZ = (0.1, 1, 10, 50, 100)
HOVER = "{kind='fixed_hover', duration_s=%d, max_leg_deg=2}"
LEO = "target={elements={a_km=%d, e=%g, i_deg=51.6}}"
VEHICLE = "chaser.vehicle='servicer'"
# Each has 2000 legs, the most that a step may have.
HOVERS = {
    "2000-leg hover": [LEO % (6778, 0), f"step=[{HOVER % 61_670}]"],
    "2000-leg hover, eccentric": [LEO % (7500, 0.1), f"step=[{HOVER % 71_590}]"],
    "2000-leg hover, previewed": [
        LEO % (6778, 0),
        f"step=[{HOVER % 61_670}, {{kind='coast', duration_s=1}}]",
    ],
}


def uplink_of(scenario):
    """Each packet as it is framed, with its frame's length if it is a sensor's."""
    packets = []
    Run(scenario, 0, LinkOptions(), [lambda batch: packets.extend(batch.packets)]).fly()
    decoded = [(each, decode(each)) for each in packets if each[0] & 0x10]
    return [
        (encode_frame(each), message.length_ns if isinstance(message, Sensor) else None)
        for each, message in decoded
    ]


def frame_times(uplink):
    """From bytes in to bytes out. As in `fsw run`, garbage is not collected within a frame."""
    session, times, spent = Session(time.monotonic_ns), [], 0
    gc.disable()
    for frame, length_ns in uplink:
        started = time.perf_counter_ns()
        session.receive(frame)
        spent += time.perf_counter_ns() - started
        if length_ns is not None:
            times.append(spent)
        if length_ns is not None or not times:  # readings count in their frame
            spent = 0
    gc.enable()
    return times


def busiest(name, overrides, rate_hz):
    """The largest share of a frame that was used, and the longest time in one, in nanoseconds."""
    schedule = f"schedule={{rate_hz={rate_hz}, cruise_hz=0.02}}"
    uplink = uplink_of(load_scenario(name, [*overrides, schedule]))
    times = np.min([frame_times(uplink) for _ in range(7)], axis=0)
    # In lockstep a vehicle's short frames are parts of guidance's, whose work comes in the first.
    lengths = np.maximum([length for _, length in uplink if length is not None], 1e9 / rate_hz)
    return (times / lengths).max(), times.max()


def main():
    # `docking` sets its last step's rate, so its two parts are flown at each rate instead.
    cases = [(name, name, []) for name in bundled() if name != "docking"]
    sensors = "sensor=[{kind='lidar'}, {kind='gnss'}]"
    cases.append(("corridor, vehicle, sensors", "corridor-approach", [VEHICLE, sensors]))
    hover = ["chaser.relative.r_m=[-500,0,50]", "truth.forces=['j2']"]
    cases += [(label, "hop", [*hover, *overrides]) for label, overrides in HOVERS.items()]
    print(f"  {'':28}" + "".join(f"{rate:>6g} Hz" for rate in RATES_HZ) + "   longest")
    for label, name, overrides in cases:
        shares, times = zip(*[busiest(name, overrides, rate) for rate in RATES_HZ], strict=True)
        cells = "".join(f"{share:9.2%}" for share in shares)
        print(f"  {label:28}{cells}{max(times) / 1e6:7.1f} ms", flush=True)
