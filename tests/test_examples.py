import re
import subprocess
import sys

import pytest
from harness import CHECKOUT


@pytest.mark.peers
def test_basilisk_flies_a_hop_under_our_flight_computer():
    example = CHECKOUT / "examples/basilisk_hop.py"
    done = subprocess.run([sys.executable, example], capture_output=True, text=True)
    ending = re.search(r"complete at \d+ s, ([\d.]+) m", done.stdout)
    assert ending, done.stdout + done.stderr
    assert float(ending[1]) < 1.0


@pytest.mark.peers
def test_the_servicer_docks_in_basilisks_world_inside_the_limits_of_idss():
    example = CHECKOUT / "examples/basilisk_docking.py"
    done = subprocess.run([sys.executable, example], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    closing, *others = map(float, re.findall(r"([\d.]+)   \(", done.stdout))
    assert 0.05 <= closing <= 0.1
    assert all(x <= limit for x, limit in zip(others, (0.1, 0.04, 4, 0.2), strict=True))


def test_the_glideslope_arrives_slower_and_straighter_than_the_vbar_approach():
    example = CHECKOUT / "examples/glideslope/compare.py"
    table = subprocess.run([sys.executable, example, "2"], capture_output=True, text=True).stdout
    rows = {line[:30].strip(): [*map(float, line[30:].split())] for line in table.splitlines()[1:]}
    assert max(rows["miss, m"]) < 0.5
    for measure in ("off the V-bar, m", "speed in the last 50 m, m/s"):
        glideslope, built_in = rows[measure]
        assert glideslope < 0.3 * built_in
