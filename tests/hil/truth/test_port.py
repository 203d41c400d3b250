import math

import numpy as np
import pytest
from true_vehicles import EXACT, MEAN_MOTION, fly, servicer, start_at, world_of

from hil.truth.port import Ports, Rocking
from hil.truth.rotation import about, facing, inverse, product, turned, turned_back, vvlh_axes

STILL = Rocking(0.0, 200.0, (0.0, 0.0, 0.0))
ZERO = (0.0, 0.0, 0.0)


def approach(r_m, v_m_s, turn=ZERO, rate=ZERO, axis=(-1.0, 0.0, 0.0), rocking=STILL):
    """A chaser that is turned, and turning, by so much from the docked attitude."""
    start = start_at(r_m, v_m_s)
    level = vvlh_axes(start.target_r, start.target_v)
    attitude = product(product(level, facing(tuple(-x for x in axis))), about(turn))
    riding = turned_back(attitude, turned(level, (0.0, -MEAN_MOTION, 0.0)))
    ports = Ports(rocking, tuple(2 * x for x in axis), axis, (1.0, 0.0, 0.0))
    motion = attitude, tuple(np.add(riding, rate).tolist())
    return world_of(servicer(**EXACT), start, ports=ports, motion=motion)


@pytest.mark.parametrize("axis", [(-1.0, 0.0, 0.0), (0.0, 0.0, 1.0), (0.0, -1.0, 0.0)])
def test_the_world_ends_where_the_ports_touch(axis):
    r_m, v_m_s = tuple(3.02 * x for x in axis), tuple(-0.08 * x for x in axis)
    world = fly(approach(r_m, v_m_s, axis=axis), 10)
    contact = world.contact
    assert world.now.time == pytest.approx(0.25, abs=1e-4)
    assert contact.closing == pytest.approx(0.08, abs=1e-5)
    assert max(contact.lateral, contact.lateral_speed, contact.angle, contact.rate) < 1e-4


def test_the_chasers_rotation_moves_its_port():
    world = fly(approach((-3.0, 0.02, 0.0), (0.1, 0.0, 0.0), (0.0, 0.0, 0.05), (0, 0, 0.003)), 1)
    contact = world.contact
    assert contact.lateral == pytest.approx(0.02 + math.sin(0.05), abs=1e-4)
    assert contact.lateral_speed == pytest.approx(0.003 * math.cos(0.05), abs=1e-5)
    assert contact.closing == pytest.approx(0.1 - 0.003 * math.sin(0.05), abs=1e-5)
    assert (contact.angle, contact.rate) == pytest.approx((0.05, 0.003), abs=1e-4)


def test_pitch_and_yaw_are_judged_together_and_roll_apart():
    def angle(turn):
        world = approach((-3.5, 0.0, 0.0), ZERO, turn)
        return world.ports.meeting(world.now, world.body).angle

    assert angle((0.0, 0.03, 0.04)) == pytest.approx(0.05)
    assert angle((0.04, 0.03, 0.0)) == pytest.approx(0.04, abs=1e-5)


def test_the_figures_are_the_rates_of_the_gap_even_when_the_target_rocks():
    rocking = Rocking(0.1, 50.0, (0.3, 1.0, 2.0))
    world = approach((-6.0, 0.3, -0.2), (0.05, 0.01, 0.0), rate=(0.01, 0.02, 0), rocking=rocking)
    first, (attitude, spin) = world.ports.meeting(world.now, world.body), rocking.at(world.now)
    second = world.ports.meeting(fly(world, 0.01).now, world.body)
    assert (first.gap - second.gap) / 0.01 == pytest.approx(first.closing, abs=2e-5)
    turn = product(rocking.at(world.now)[0], inverse(attitude))
    assert 2 * np.array(turn[1:]) / 0.01 == pytest.approx(spin, abs=2e-5)


@pytest.mark.parametrize(
    ("r_m", "v_m_s", "touches"),
    [
        ((-3.1, 2.5, 0.0), (0.1, 0.0, 0.0), False),  # past it
        ((-2.9, 0.0, 0.0), (-0.1, 0.0, 0.0), False),  # outward
        ((-90.0, 0.0, 0.0), (30.0, 0.0, 0.0), True),  # in one long step
    ],
)
def test_only_a_crossing_inward_and_near_the_port_is_a_contact(r_m, v_m_s, touches):
    assert (fly(approach(r_m, v_m_s), 5).contact is not None) == touches
