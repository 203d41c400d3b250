"""whole solves and plans, in process (best of 10)"""

from functools import partial

from turns import best_in_turns

import fsw
from hil.scenario.bundle import missions
from hil.scenario.loader import load_scenario
from hil.scenario.start import initial_states
from hil.studies.plan import plan_scenario


def main():
    target, chaser = initial_states(load_scenario("fixed-impulse"))
    solves = {
        "solve_fixed_impulse": partial(fsw.solve_fixed_impulse, *chaser, *target, 60, window=3000)
    }
    plans = {f"plan {name}": partial(plan_scenario, load_scenario(name)) for name in missions()}
    plans["plan optimal-rendezvous"] = partial(plan_scenario, load_scenario("optimal-rendezvous"))
    for name, seconds in best_in_turns(solves | plans, 10).items():
        print(f"  {name:24}{1e3 * seconds:8.2f} ms")
