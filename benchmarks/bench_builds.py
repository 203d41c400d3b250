"""this build beside the same source interpreted (best of 15, in turns of 5)"""

import json
import os
import subprocess
import sys
from pathlib import Path

from turns import best_in_turns

import fsw
from hil.bench.runner import Run
from hil.link.options import LinkOptions
from hil.scenario.loader import load_scenario
from hil.studies.plan import plan_scenario


def measure():
    flyby, capture = load_scenario("flyby"), load_scenario("lunar-capture")
    problem = 3.986004418e14, (7e6, 0.0, 0.0), (0.0, 9e6, 1e6), 2000.0
    jobs = {
        "1000 Lambert calls": lambda: [fsw.solve_lambert(*problem) for _ in range(1000)],
        "a run of flyby": lambda: Run(flyby, 0, LinkOptions()).fly(),
        "a plan of lunar-capture": lambda: plan_scenario(capture, in_full=False),
    }
    return best_in_turns(jobs, 5)


def interpreted():
    source = os.environ | {"PYTHONPATH": str(Path(__file__).parents[1])}
    return json.loads(subprocess.check_output([sys.executable, __file__], env=source))


def main():
    turns = [(measure(), interpreted()) for _ in range(3)]
    for name in turns[0][0]:
        ours, plain = (min(turn[side][name] for turn in turns) for side in (0, 1))
        print(f"  {name:32}{1e3 * ours:8.2f} ms, interpreted {plain / ours:.1f} times as long")


if __name__ == "__main__":
    print(json.dumps(measure()))
