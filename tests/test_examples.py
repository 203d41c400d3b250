import re
import subprocess
import sys

import pytest
from harness import CHECKOUT


def test_basilisk_flies_a_hop_under_our_flight_computer():
    pytest.importorskip("Basilisk", reason="Basilisk is optional: pip install bsk")
    example = CHECKOUT / "examples/basilisk_hop.py"
    done = subprocess.run([sys.executable, example], capture_output=True, text=True)
    ending = re.search(r"complete at \d+ s, ([\d.]+) m", done.stdout)
    assert ending, done.stdout + done.stderr
    assert float(ending[1]) < 1.0
