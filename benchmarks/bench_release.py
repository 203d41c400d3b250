"""every bundled scenario beside the last release, built from git (best of 20, in turns)"""

import json
import statistics
import subprocess
import sys
from pathlib import Path

RELEASE, COMMIT = "0.1.0", "a03a9d3"
CHECKOUT = Path(__file__).parents[1]
INSTALLED = CHECKOUT / ".venv" / f"release-{RELEASE}"
_TURNS = 20


def install_release():
    if not INSTALLED.exists():
        print(f"  Building {RELEASE}; it takes a minute or two.", flush=True)
        pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps"]
        subprocess.run([*pip, "--target", INSTALLED, f"git+file://{CHECKOUT}@{COMMIT}"], check=True)


def serve():
    """Flies each scenario that it is sent. It uses only the public API, as on either release."""
    import hil

    for path in sys.stdin:
        print(json.dumps(hil.run(path.strip()).summary), flush=True)


def start(*packages):
    command = [sys.executable, "-P", __file__, *packages]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def fly(process, path):
    print(path, file=process.stdin, flush=True)
    return json.loads(process.stdout.readline())


def quickest_of_each(processes, path):
    turns = [[fly(process, path) for process in processes] for _ in range(_TURNS)]
    return [min(runs, key=lambda run: run["wall_s"]) for runs in zip(*turns, strict=True)]


def main():
    install_release()
    paths = sorted(CHECKOUT.glob(f"tests/released/{RELEASE}/scenarios/**/*.toml"))
    with start() as ours, start(INSTALLED) as theirs:
        pairs = [quickest_of_each([ours, theirs], path) for path in paths]
    different = [new["scenario"] for new, old in pairs if new["digest"] != old["digest"]]
    print(f"  {len(pairs) - len(different)} of {len(pairs)} digests are the same", *different)
    for name, runs in zip(("this release", RELEASE), zip(*pairs, strict=True), strict=True):
        seconds, frames = (sum(run[key] for run in runs) for key in ("wall_s", "frames"))
        build = "compiled" if runs[0]["compiled"] else "interpreted"
        print(f"  {name:16}{1e6 * seconds / frames:8.2f} us a frame, over {frames} frames, {build}")
    ratio = statistics.median(new["wall_s"] / old["wall_s"] for new, old in pairs)
    print(f"  The median scenario takes {ratio:.3f} of the time.")


if __name__ == "__main__":
    sys.path[:0] = sys.argv[1:]
    serve()
