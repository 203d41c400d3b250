"""an in-process frame of `flyby`, both sides, beside a Basilisk step (best of 100, in turns)"""

import math

import numpy as np
from Basilisk.simulation import simpleNav, spacecraft
from Basilisk.utilities import SimulationBaseClass, simIncludeGravBody
from turns import best_in_turns, print_ratios

from hil.bench.runner import Run
from hil.link.options import LinkOptions
from hil.link.transport import InProcess
from hil.scenario.loader import load_scenario
from hil.scenario.start import initial_states


class Basilisk:
    """Two spacecraft, each with navigation. It also integrates attitude, and runs no guidance."""

    def __init__(self, scenario):
        self.step_ns = round(1e9 / scenario.schedule.rate_hz)
        self.world = world = SimulationBaseClass.SimBaseClass()
        world.CreateNewProcess("world").addTask(world.CreateNewTask("step", self.step_ns))
        self.gravity = simIncludeGravBody.gravBodyFactory()
        self.gravity.createEarth().isCentralBody = True
        sigmas = [scenario.errors.position_m] * 3 + [scenario.errors.velocity_m_s] * 3 + [0] * 12
        for start in initial_states(scenario):
            craft, navigation = spacecraft.Spacecraft(), simpleNav.SimpleNav()
            craft.hub.r_CN_NInit, craft.hub.v_CN_NInit = map(list, start)
            self.gravity.addBodiesTo(craft)
            navigation.PMatrix = np.diag(sigmas).tolist()
            navigation.scStateInMsg.subscribeTo(craft.scStateOutMsg)
            world.AddModelToTask("step", craft)
            world.AddModelToTask("step", navigation)
        world.InitializeSimulation()

    def advance(self, steps):
        self.world.ConfigureStopTime(self.world.TotalSim.CurrentNanos + steps * self.step_ns)
        self.world.ExecuteSimulation()


def main():
    scenario = load_scenario("flyby")
    peer, frames = Basilisk(scenario), Run(scenario, 0, LinkOptions()).fly()["frames"]
    runs = []

    def prepare():  # neither side's set-up is timed
        runs[:] = [Run(scenario, 0, LinkOptions())]
        runs[0].start(InProcess())

    contenders = {
        "Basilisk, running free": lambda: peer.advance(frames),
        "Basilisk, stepped from Python": lambda: [peer.advance(1) for _ in range(frames)],
        "our frame": lambda: runs[0].advance(math.inf),
    }
    print_ratios(best_in_turns(contenders, 100, prepare), "Basilisk, running free", frames)
    print("  Basilisk also integrates attitude here, and runs no guidance, link or scoring.")
