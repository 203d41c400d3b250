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


COAST = [{"kind": "coast", "duration_s": 15}]
HOP = [{"kind": "hop", "to_m": [-294, 3, 2], "duration_s": 40}]


def mission(steps, *faults, name="servicer", r_m=(-300, 0, 0), vehicle=(), **tables):
    """A scenario near the target, for one of the vehicles with some of its keys changed."""
    table = {"format": 1, **TABLES[name], **dict(vehicle)}
    return {
        "format": 1,
        "epoch": "2024-09-30T00:00:00Z",
        "target": {"elements": {"a_km": 6778.137, "i_deg": 51.6}},
        "chaser": {"relative": {"r_m": list(r_m)}, "vehicle": table},
        "schedule": {"rate_hz": 1},
        "safety": {"keep_out_m": 50},
        "errors": {"position_m": 0.05, "velocity_m_s": 0.001},
        "step": steps,
        "fault": list(faults),
        **tables,
    }


def warnings_of(result):
    events = result.events
    return [
        text
        for text, level in zip(events["text"], events["severity"], strict=True)
        if level != "info"
    ]
