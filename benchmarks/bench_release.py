"""every bundled scenario beside the last release, built from git (best of 15, in turns of 3)"""

import json
import subprocess
import sys
from pathlib import Path

RELEASE, COMMIT = "0.1.0", "a03a9d3"
CHECKOUT = Path(__file__).parents[1]
INSTALLED = CHECKOUT / ".venv" / f"release-{RELEASE}"
_TURNS, _RUNS_IN_A_TURN = 5, 3


def install_release():
    if not INSTALLED.exists():
        print(f"  Building {RELEASE}; it takes a minute or two.", flush=True)
        pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps"]
        subprocess.run([*pip, "--target", INSTALLED, f"git+file://{CHECKOUT}@{COMMIT}"], check=True)


def measure():
    """Uses only the public API, so that it runs on either release."""
    import hil

    found = {}
    for path in sorted(CHECKOUT.glob(f"tests/released/{RELEASE}/scenarios/**/*.toml")):
        summaries = [hil.run(path).summary for _ in range(_RUNS_IN_A_TURN)]
        found[path.stem] = min(summaries, key=lambda summary: summary["wall_s"])
    return found


def measured_in_a_process(*packages):
    return json.loads(subprocess.check_output([sys.executable, "-P", __file__, *packages]))


def main():
    install_release()
    turns = [(measured_in_a_process(), measured_in_a_process(INSTALLED)) for _ in range(_TURNS)]
    ours, theirs = turns[0]
    different = [name for name in ours if ours[name]["digest"] != theirs[name]["digest"]]
    print(f"  {len(ours) - len(different)} of {len(ours)} digests are the same", *different)
    for side, name in enumerate(("this release", RELEASE)):
        runs = turns[0][side]
        seconds = sum(min(turn[side][each]["wall_s"] for turn in turns) for each in runs)
        frames = sum(run["frames"] for run in runs.values())
        build = "compiled" if runs["hop"]["compiled"] else "interpreted"
        print(f"  {name:16}{1e6 * seconds / frames:8.2f} us a frame, over {frames} frames, {build}")


if __name__ == "__main__":
    sys.path[:0] = sys.argv[1:]
    print(json.dumps(measure()))
