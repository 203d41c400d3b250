"""`make bench`: every benchmark, or those named in ARGS."""

import importlib
import platform
import sys
from pathlib import Path

from fsw.build import describe_build

NAMES = sorted(
    path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py")
)

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(NAMES):
        sys.exit(f"no benchmark is named {', '.join(unknown)}; there are {', '.join(NAMES)}")
    print(f"{describe_build()}, Python {platform.python_version()}, {platform.machine()}")
    for name in sys.argv[1:] or NAMES:
        module = importlib.import_module(f"bench_{name}")
        print(f"\n{name}: {module.__doc__}")
        module.main()
