"""The servicer's truth, without a flight computer."""

import math
from collections import Counter

from fsw.model.airframe import TABLES, read_airframe
from hil.bench.as_built import AsBuilt
from hil.scenario.vehicle_file import bundled_vehicles, read_vehicle
from hil.truth.forces import PLANETS, Forces
from hil.truth.jets import Volley
from hil.truth.rigid_body import RigidBody
from hil.truth.sample import Sample, riding_point
from hil.truth.vehicle_world import VehicleWorld, facing_the_target

MU = PLANETS["earth"].mu
RADIUS = 6.778e6
MEAN_MOTION = math.sqrt(MU / RADIUS**3)
EXACT = {"dispersions": {key.name: 0 for key in TABLES["dispersions"]}}
SECOND = 10**9


def servicer(**changes):
    return read_vehicle(bundled_vehicles()["servicer"]) | changes


def start_at(r_m, v_m_s=(0.0, 0.0, 0.0), mass=500.0):
    """Both craft, the chaser with this VVLH state about a circular orbit."""
    speed = MEAN_MOTION * RADIUS
    r, v = (RADIUS, 0.0, 0.0), (0.0, 0.8 * speed, 0.6 * speed)
    offset, riding = riding_point(r, v, r_m)
    own = riding_point(r, v, v_m_s)[0]
    chaser_v = tuple(a + b + c for a, b, c in zip(v, riding, own, strict=True))
    return Sample(0.0, r, v, tuple(a + b for a, b in zip(r, offset, strict=True)), chaser_v, mass)


def world_of(table, start=None, faults=(), ports=None, seed=0, motion=None):
    airframe, start = read_airframe(table), start or start_at((-100.0, 0.0, 0.0))
    built, forces = AsBuilt(airframe, seed), Forces("earth", [], 0.0, 0.0, 0.0)
    body = RigidBody(built.inertia(), *(motion or facing_the_target(start)))
    dry, period_ns = start.mass - airframe.fuel, round(airframe.pwm_period * SECOND)
    jets = built.jets(list(faults), Counter())
    return VehicleWorld(forces, forces, start, dry, 1000.0, body, jets, period_ns, ports)


def fire(world, on_times, closed=0, at=None):
    """Command the thrusters that `on_times` names, in seconds."""
    on_ns = [round(on_times.get(index, 0) * SECOND) for index in range(len(world.jets.jets))]
    world.jets.command(Volley(world.time_ns if at is None else round(at * SECOND), on_ns, closed))


def fly(world, until):
    while world.time_ns < round(until * SECOND) and not world.has_ended():
        world.step(round(until * SECOND))
    return world
