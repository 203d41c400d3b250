"""Our rigid body and its thrusters against Basilisk's."""

import itertools

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from true_vehicles import EXACT, MU, SECOND, fire, fly, servicer, world_of

pytestmark = pytest.mark.peers

INERTIA = [[120.0, 4.0, -3.0], [4.0, 165.0, 6.0], [-3.0, 6.0, 170.0]]
STEP_NS = 10_000_000


def basilisk_world(table, ours):
    from Basilisk.architecture import messaging
    from Basilisk.simulation import (
        GravityGradientEffector,
        fuelTank,
        spacecraft,
        thrusterDynamicEffector,
    )
    from Basilisk.utilities import SimulationBaseClass, simIncludeGravBody, simIncludeThruster

    world = SimulationBaseClass.SimBaseClass()
    world.CreateNewProcess("world").addTask(world.CreateNewTask("step", STEP_NS))
    gravity = simIncludeGravBody.gravBodyFactory()
    earth = gravity.createEarth()
    earth.isCentralBody, earth.mu = True, MU
    craft, (w, *xyz) = spacecraft.Spacecraft(), ours.body.attitude
    craft.hub.mHub, craft.hub.IHubPntBc_B = 450.0, INERTIA
    craft.hub.r_CN_NInit, craft.hub.v_CN_NInit = list(ours.now.r), list(ours.now.v)
    craft.hub.sigma_BNInit = Rotation.from_quat([*xyz, w]).as_mrp().tolist()
    craft.hub.omega_BN_BInit = list(ours.body.rate)
    gravity.addBodiesTo(craft)
    gradient = GravityGradientEffector.GravityGradientEffector()
    gradient.addPlanetName(earth.planetName)
    craft.addDynamicEffector(gradient)
    factory = simIncludeThruster.thrusterFactory()
    thrusters = thrusterDynamicEffector.ThrusterDynamicEffector()
    for each in table["thrusters"]:
        place, way = [float(x) for x in each["position_m"]], [float(x) for x in each["direction"]]
        factory.create("Blank_Thruster", place, way, MaxThrust=5.0, steadyIsp=220.0, MinOnTime=0.02)
    factory.addToSpacecraft("thrusters", thrusters, craft)
    tank, fuel = fuelTank.FuelTank(), fuelTank.FuelTankModelConstantVolume()
    tank.setTankModel(fuel)
    fuel.propMassInit, fuel.radiusTankInit = 50.0, 1e-6
    tank.addThrusterSet(thrusters)
    craft.addStateEffector(tank)
    on_times = messaging.THRArrayOnTimeCmdMsg()
    thrusters.cmdsInMsg.subscribeTo(on_times)
    for model in (craft, gradient, thrusters, tank):
        world.AddModelToTask("step", model)
    return world, craft, on_times, (gravity, gradient, factory, thrusters, tank, fuel)


def test_ten_minutes_of_pulses_agree_with_basilisk():
    from Basilisk.architecture import messaging

    table = servicer(**EXACT, inertia_kg_m2=INERTIA)
    ours, random = world_of(table), np.random.default_rng(0)
    world, craft, on_times, _kept = basilisk_world(table, ours)
    world.InitializeSimulation()
    worst_deg, worst_m, fastest = 0.0, 0.0, 0.0
    for second in range(600):
        seconds = np.zeros(16)
        seconds[random.choice(16, 3, replace=False)] = random.integers(2, 40, 3) / 100
        fire(ours, dict(enumerate(seconds.tolist())))
        # Basilisk samples a pulse's own end inside a step, so each is ended by a command instead.
        edges = sorted({*seconds.tolist(), 1.0})
        for begin, end in itertools.pairwise(edges):
            request = messaging.THRArrayOnTimeCmdMsgPayload()
            request.OnTimeRequest = [10.0 if each > begin else 0.0 for each in seconds]
            on_times.write(request, round((second + begin) * SECOND))
            world.ConfigureStopTime(round((second + end) * SECOND) - STEP_NS)
            world.ExecuteSimulation()
        state = craft.scStateOutMsg.read()
        w, *xyz = fly(ours, second + 1 - STEP_NS / SECOND).body.attitude
        apart = Rotation.from_quat([*xyz, w]).inv() * Rotation.from_mrp(state.sigma_BN)
        worst_deg = max(worst_deg, np.degrees(apart.magnitude()))
        worst_m = max(worst_m, np.linalg.norm(np.subtract(state.r_BN_N, ours.now.r)))
        fastest = max(fastest, np.degrees(np.linalg.norm(ours.body.rate)))
        fly(ours, second + 1)
    print(f"{worst_deg:.2g} degrees and {worst_m:.2g} m apart, at up to {fastest:.2g} degrees/s")
    assert fastest > 5
    assert worst_deg < 0.01
    assert worst_m < 0.01
