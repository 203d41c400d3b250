"""what ten times the work costs a whole command (best of 3, in turns)"""

import math
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

from processes import run_hil

OEM = """CCSDS_OEM_VERS = 2.0
META_START
OBJECT_NAME = RING
CENTER_NAME = EARTH
REF_FRAME = GCRF
TIME_SYSTEM = TAI
META_STOP
"""


def ephemeris(folder, lines):
    path, radius = Path(folder, f"{lines}.oem"), 7000.0
    speed = math.sqrt(398600.4418 / radius)
    with path.open("w") as file:
        file.write(OEM)
        for second in range(lines):
            c, s = math.cos(second * speed / radius), math.sin(second * speed / radius)
            time = (datetime(2024, 9, 30) + timedelta(seconds=second)).isoformat()
            print(time, radius * c, radius * s, 0, -speed * s, speed * c, 0, file=file)
    return ["plan", "hop", "--set", f"target.file='{path}'"]


def campaign(runs):
    return ["montecarlo", "flyby", "--runs", runs, "--set", "schedule.rate_hz=0.5"]


def coast(frames):
    steps = f"step=[{{kind='coast', duration_s={frames}}}]"
    return ["run", "hop", "--set", "schedule={rate_hz=1}", "--set", steps]


def main():
    with tempfile.TemporaryDirectory() as folder:
        sizes = {
            "500 to 5000 runs": (campaign(500), campaign(5000)),
            "50,000 to 500,000 frames": (coast(50_000), coast(500_000)),
            "50,000 to 500,000 OEM lines": (ephemeris(folder, 50_000), ephemeris(folder, 500_000)),
        }
        for name, commands in sizes.items():
            turns = [[run_hil(*command) for command in commands] for _ in range(3)]
            small, large = map(min, zip(*turns, strict=True))
            print(
                f"  {name:32}{small[0]:6.1f} to {large[0]:.1f} s ({large[0] / small[0]:.1f} x), "
                f"{small[1]:.0f} to {large[1]:.0f} MB"
            )
