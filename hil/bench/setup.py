"""Builds the rig for a scenario and a seed."""

import math

from fsw.astro.vector import add
from hil.bench.rig import Rig
from hil.scenario.orbits import as_vector, initial_states
from hil.scenario.schema import Scenario
from hil.truth.forces import PLANETS, Forces
from hil.truth.noise import Noise
from hil.truth.sample import Sample
from hil.truth.sensors import RelativeSensor
from hil.truth.thrusters import Thruster
from hil.truth.world import World


def build_rig(scenario: Scenario, seed: int) -> Rig:
    errors, vehicle = scenario.errors, scenario.chaser
    target, chaser = initial_states(scenario)
    r = add(chaser.r, Noise(seed, "initial position").vector(errors.initial_position_m))
    v = add(chaser.v, Noise(seed, "initial velocity").vector(errors.initial_velocity_m_s))
    world = World(
        Forces(PLANETS[scenario.body], list(scenario.truth.forces)),
        Sample(0.0, target.r, target.v, r, v, vehicle.mass_kg),
        vehicle.mass_kg - vehicle.fuel_kg,
    )
    sensor = RelativeSensor(seed, errors.position_m, errors.position_per_range, errors.velocity_m_s)
    thruster = Thruster(
        seed,
        "thruster",
        vehicle.thrust_n,
        vehicle.isp_s,
        errors.thrust_scale,
        math.radians(errors.misalignment_deg),
        math.radians(errors.pointing_deg),
    )
    steps = enumerate(scenario.step)
    pass_points = {index: as_vector(step["aim_m"]) for index, step in steps if "aim_m" in step}
    return Rig(world, sensor, thruster, scenario.safety.keep_out_m, pass_points)
