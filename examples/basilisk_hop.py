"""Basilisk is the world, and our flight computer flies the bundled `hop` in it.

pip install bsk
python examples/basilisk_hop.py [PORT]
"""

import sys

import numpy as np
from Basilisk.simulation import extForceTorque, spacecraft
from Basilisk.utilities import SimulationBaseClass, orbitalMotion, simIncludeGravBody

import hil

STEP_S = 1.0  # the scenario's frames are whole seconds
THRUST_N, EXHAUST_M_S = 20.0, 290.0 * 9.80665
START_M, AIM_M = np.array([-1000.0, 0.0, 0.0]), np.array([-200.0, 0.0, 0.0])


def to_hill(vvlh):
    return np.array([-vvlh[2], vvlh[0], -vvlh[1]])


def state(craft):
    message = craft.scStateOutMsg.read()
    return np.array(message.r_BN_N), np.array(message.v_BN_N)


def build_world():
    world = SimulationBaseClass.SimBaseClass()
    world.CreateNewProcess("world").addTask(world.CreateNewTask("step", int(STEP_S * 1e9)))
    gravity = simIncludeGravBody.gravBodyFactory()
    earth = gravity.createEarth()
    earth.isCentralBody = True
    target, chaser = spacecraft.Spacecraft(), spacecraft.Spacecraft()
    r, v = np.array([6.778e6, 0.0, 0.0]), np.array([0.0, np.sqrt(earth.mu / 6.778e6), 0.0])
    starts = (r, v), orbitalMotion.hill2rv(r, v, to_hill(START_M), np.zeros(3))
    for craft, start in zip((target, chaser), starts, strict=True):
        craft.hub.mHub = 500.0
        craft.hub.r_CN_NInit, craft.hub.v_CN_NInit = start
        gravity.addBodiesTo(craft)
        world.AddModelToTask("step", craft)
    thruster = extForceTorque.ExtForceTorque()
    chaser.addDynamicEffector(thruster)
    world.AddModelToTask("step", thruster)
    world.InitializeSimulation()
    world.ConfigureStopTime(0)
    world.ExecuteSimulation()
    return world, target, chaser, thruster, gravity


def main(link):
    world, target, chaser, thruster, _gravity = build_world()
    time, burn = 0.0, None
    with hil.FlightLink("hop", link=link) as flight:
        while flight.status == "flying":
            frame = flight.step(*state(target), *state(chaser), chaser.hub.mHub)
            burn = frame.thrust or burn
            while time < flight.time_s:
                # A burn may start and stop inside a step, so it is spread over the step.
                lit_s = 0.0
                if burn is not None:
                    end = min(burn.start_s + burn.duration_s, time + STEP_S)
                    lit_s = max(end - max(burn.start_s, time), 0.0)
                    thruster.extForce_N = np.multiply(burn.direction, THRUST_N * lit_s / STEP_S)
                time += STEP_S
                world.ConfigureStopTime(int(time * 1e9))
                world.ExecuteSimulation()
                chaser.hub.mHub -= THRUST_N * lit_s / EXHAUST_M_S
    miss = np.linalg.norm(orbitalMotion.rv2hill(*state(target), *state(chaser))[0] - to_hill(AIM_M))
    print(f"{frame.status} at {time:.0f} s, {miss:.3f} m from the aim point {frame.reason}".strip())
    return 0 if frame.status == "complete" and miss < 1.0 else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1] if len(sys.argv) > 1 else "inproc"))
