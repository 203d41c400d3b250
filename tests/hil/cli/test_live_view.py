"""The live view and the result, on a real terminal."""

import os
import pty
import re
import subprocess
import termios
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from harness import command, scenario_file, table
from rich.cells import cell_len

LONG_NAME = "wait_" + "and_wait_" * 3 + "some_more"
PLUGIN = f"""
import fsw

@fsw.step
def {LONG_NAME}(plan):
    with open("calls", "a") as file:
        file.write("x")
    plan.coast(20)
"""
# It holds a lockstep run up for long enough that the view is drawn again.
DAWDLER = """
import time
import fsw

@fsw.task(period_s=4, budget_us=100)
def dawdle(now):
    time.sleep(0.1)
"""


def on_terminal(columns, *arguments):
    """Every line that the program drew, and its exit status."""
    screen, device = pty.openpty()
    termios.tcsetwinsize(device, (24, columns))
    unset = ("COLUMNS", "LINES", "TTY_COMPATIBLE", "TTY_INTERACTIVE")
    settings = {name: value for name, value in os.environ.items() if name not in unset}
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), device)
    drawn = b""
    with subprocess.Popen(
        command("hil", *arguments), env=settings | {"TERM": "xterm"}, **streams
    ) as bench:
        os.close(device)
        with suppress(OSError):  # how a pty ends
            while data := os.read(screen, 65536):
                drawn += data
    os.close(screen)
    text = re.sub(r"\x1b\[[0-9;?]*[A-Za-z]", "", drawn.decode())
    return re.split("[\r\n]+", text), bench.returncode


def test_it_shows_the_step_the_range_the_closing_speed_and_the_next_burn():
    Path("dawdler.py").write_text(DAWDLER)
    path = scenario_file(
        [{"kind": "hop", "to_m": [-1900, 0, 0], "duration_s": 40}],
        chaser={"thrust_n": 200},
        schedule={"cruise_hz": 1},
        require={"timing.frame_us.p99_9": {"max": 1e9, "p95": 1e9}},
    )
    lines, status = on_terminal(80, "run", path, "--plugin", "dawdler.py", "--out", "run")
    assert status == 0
    assert max(map(cell_len, lines)) <= 80
    assert any(line.endswith("burning") for line in lines)
    pattern = (
        r"t = (\d+) s \| active \| step 0 \(hop\)\n"
        r"range (\S+) m \| closing (\S+) m/s \| next burn in (\d+) s \(planned\)"
    )
    time, distance, closing, wait = np.array(re.findall(pattern, "\n".join(lines)), float).T
    truth, starts = table("relative"), table("burns")["start_s"]
    assert distance == pytest.approx(np.interp(time, truth["t_s"], truth["range_m"]), abs=0.1)
    assert closing == pytest.approx(-np.polyfit(time, distance, 1)[0], abs=0.02)
    assert time + wait == pytest.approx(starts[starts > 30][0], abs=3)


@pytest.mark.parametrize("columns", [80, 30])
def test_long_names_and_large_numbers_fit_and_no_plugin_is_called_for_it(columns):
    Path("mine.py").write_text(PLUGIN)
    steps = [
        {"kind": "coast", "duration_s": 2e6, "rate_hz": 1e-3, "cruise_hz": 1e-4},
        {"kind": "group", "name": "軌道\n\x1b" * 15, "step": [{"kind": LONG_NAME}]},
    ]
    path = scenario_file(steps, a_km=1e6, r_m=(0, 0, -3e9), schedule={"cruise_hz": 1})
    options = ["run", path, "--plugin", "mine.py", "--json"]
    lines, _ = on_terminal(columns, *options)
    view = lines[: next(at for at, line in enumerate(lines) if line.endswith("{"))]
    assert max(map(cell_len, view)) <= columns
    assert any(re.fullmatch(r"step 1 \(wait_and_wait.*\.\.\.", line) for line in view)
    assert any(re.match(r"t = 2\d{6} s", line) for line in view)
    assert any(re.match(r"range \d{7} km", line) for line in view)
    assert any("next burn: unknown" in line for line in view)
    if columns == 80:
        calls = Path("calls").read_text()
        subprocess.run(command("hil", *options), capture_output=True)
        assert Path("calls").read_text() == calls * 2
