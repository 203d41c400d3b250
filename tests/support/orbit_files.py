"""Small orbit files of our own, and a scenario to read them with."""

import json
import re
import warnings
from pathlib import Path

import numpy as np
from harness import plan_of

TLE = """\
1 43737U 18096U   23104.23131873  .00314780  00000+0  18505-2 0  9999
2 43737  97.3248 199.0316 0005801 347.9317  12.1809 15.77351267244832
"""
OTHER_TLE = """\
1 44542U 19061A   21180.78220369 -.00000015  00000-0 -66561+1 0  9997
2 44542  54.7025 244.1098 0007981 318.8601 283.5781  1.86231125 12011
"""
# The first TLE again.
OMM_KEYS = {
    "OBJECT_NAME": "PROBE",
    "OBJECT_ID": "2018-096U",
    "EPOCH": "2023-04-14T05:33:05.938272",
    "MEAN_MOTION": 15.77351267,
    "ECCENTRICITY": 0.0005801,
    "INCLINATION": 97.3248,
    "RA_OF_ASC_NODE": 199.0316,
    "ARG_OF_PERICENTER": 347.9317,
    "MEAN_ANOMALY": 12.1809,
    "NORAD_CAT_ID": 43737,
    "BSTAR": 0.0018505,
}
OMM_JSON = json.dumps([OMM_KEYS], indent=1)
OMM_CSV = "".join(",".join(map(str, row)) + "\n" for row in (OMM_KEYS, OMM_KEYS.values()))
STATE_KM = np.array([6000.0, 3000.0, 2000.0, -3.5, 4.0, 5.4])
MU = 3.986004418e14


def metadata(frame="GCRF", system="UTC", centre="EARTH", name="PROBE"):
    return (
        f"OBJECT_NAME = {name}\nOBJECT_ID = 2020-001A\nCENTER_NAME = {centre}\n"
        f"REF_FRAME = {frame}\nTIME_SYSTEM = {system}\n"
    )


def opm(epoch="2020-03-01T12:00:00", state=STATE_KM, **keys):
    names = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
    numbers = "".join(f"{name} = {value}\n" for name, value in zip(names, state, strict=True))
    return f"CCSDS_OPM_VERS = 2.0\n{metadata(**keys)}EPOCH = {epoch}\n{numbers}"


def segment(seconds, states, more="", **keys):
    start = np.datetime64("2020-03-01T12:00:00")
    lines = [
        f"{start + int(t)} {' '.join(map(str, state))}\n"
        for t, state in zip(seconds, states, strict=True)
    ]
    return f"META_START\n{metadata(**keys)}{more}META_STOP\n{''.join(lines)}"


def oem(*segments):
    return "CCSDS_OEM_VERS = 2.0\nORIGINATOR = TEST\n" + "".join(segments)


SCENARIO = """\
format = 1
chaser.relative.r_m = [-2000, 0, 0]
step = [{ kind = "coast", duration_s = 1 }]
"""


def read(content, *overrides, warning=None):
    """The plan of a scenario whose target is this file, text or bytes. It must warn as stated."""
    if not isinstance(content, Path):
        Path("orbit.txt").write_bytes(content if isinstance(content, bytes) else content.encode())
    Path("reads.toml").write_text(SCENARIO)
    file = f"target.file='{content if isinstance(content, Path) else 'orbit.txt'}'"
    with warnings.catch_warnings(record=True, action="always") as warned:
        plan = plan_of("reads.toml", file, *overrides)
    said = "\n".join(str(each.message) for each in warned)
    assert re.search(warning or r"\A\Z", said), said
    return plan
