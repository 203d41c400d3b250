"""a whole in-process frame of `flyby`, both sides together (best and median of 100 runs)"""

import statistics

from hil.bench.runner import LinkOptions, Run
from hil.scenario.loader import load_scenario


def main():
    scenario = load_scenario("flyby")
    runs = [Run(scenario, 0, LinkOptions()).fly() for _ in range(100)]
    times = [1e6 * run["wall_s"] / run["frames"] for run in runs]
    print(f"  {min(times):.1f} us, median {statistics.median(times):.1f} us")
