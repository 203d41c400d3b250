"""Time and memory of whole processes."""

import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

# A child's own high-water mark: `ru_maxrss` would count what it inherits from this process.
_REPORTING = """import atexit, sys
atexit.register(lambda: print(open("/proc/self/status").read(), file=sys.stderr))
"""


def _megabytes(status, field):
    return int(re.search(rf"{field}:\s*(\d+)", status)[1]) * 1024 / 1e6


def memory_mb(pid, field):
    return _megabytes(Path(f"/proc/{pid}/status").read_text(), field)


def run_python(code, *arguments):
    """Its seconds and peak megabytes, in a scratch folder."""
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        command = [sys.executable, "-c", _REPORTING + code, *map(str, arguments)]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
        return time.perf_counter() - started, _megabytes(done.stderr, "VmHWM")


def run_hil(*arguments):
    return run_python("import hil.__main__", *arguments)
