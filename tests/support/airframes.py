"""Vehicles for the tests of flight control, built from their geometry."""

import math

from fsw.model.airframe import read_airframe


def pods(thrust=5.0, arm=0.6):
    """Sixteen thrusters in four pods, in the servicer's order."""
    axial, canted = math.cos(math.radians(30)), math.sin(math.radians(30)) / math.sqrt(2)
    return [
        {"position_m": [x * arm / 6, y * arm, z * arm], "direction": way, "thrust_n": thrust}
        for y, z in [(1, 1), (-1, 1), (-1, -1), (1, -1)]
        for x, way in [
            (1, [-axial, -y * canted, -z * canted]),
            (-1, [axial, -y * canted, -z * canted]),
            (0, [0, -y, 0]),
            (0, [0, 0, -z]),
        ]
    ]


def _table(mass, moments, thrusters, **more):
    x, y, z = moments
    inertia = [[x, 0, 0], [0, y, 0], [0, 0, z]]
    keys = {"mass_kg": mass, "fuel_kg": 0.1 * mass, "isp_s": 220, "inertia_kg_m2": inertia}
    return {**keys, "thrusters": thrusters, **more}


TABLES = {
    "servicer": _table(500, (120, 165, 170), pods(), lidar_m=[0.7, 0, 0]),
    "cubesat": _table(
        20,
        (0.2, 0.3, 0.32),
        pods(0.1, 0.1),
        control_hz=20,
        pwm_period_s=0.25,
        min_pulse_s=0.01,
        dispersions={"mass_centre_m": 0.002},
    ),
    "tug": _table(5000, (4000, 9000, 9500), pods(25, 1.4), control_hz=4, pwm_period_s=1.0),
}


def airframe(name="servicer", **changes):
    return read_airframe(TABLES[name] | changes)
