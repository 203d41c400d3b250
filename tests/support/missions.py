"""A seeded generator of ordinary missions, with errors and without faults."""

import math
import random

MU = {"earth": 398600.4418, "moon": 4902.8}
VEHICLES = [
    {"thrust_n": 0.1, "mass_kg": 20, "fuel_kg": 3, "isp_s": 70, "area_m2": 0.15},
    {"thrust_n": 1, "mass_kg": 500, "fuel_kg": 50, "isp_s": 220},
    {"thrust_n": 20, "mass_kg": 500, "fuel_kg": 50, "isp_s": 290},
    {"thrust_n": 400, "mass_kg": 12000, "fuel_kg": 1000, "isp_s": 300, "area_m2": 40},
]


def _orbit(draw):
    """The body, the target's elements, and the forces there."""
    angles = {name: draw.uniform(0, 360) for name in ("raan_deg", "argp_deg", "nu_deg")}
    e = draw.uniform(0.05, 0.7)
    body, a_km, e, i_deg, forces = draw.choice(
        [
            ("earth", draw.uniform(6750, 7300), 0.001, draw.uniform(10, 100), ["j2", "drag"]),
            ("earth", 42164, 0.0002, draw.uniform(0, 5), ["j2", "sun", "moon", "srp"]),
            ("earth", draw.uniform(6900, 7500) / (1 - e), e, 63.4, ["j2", "sun", "moon"]),
            ("moon", draw.uniform(1840, 2500), 0.002, draw.uniform(0, 90), ["j2", "earth", "sun"]),
        ]
    )
    return body, {"a_km": a_km, "e": e, "i_deg": i_deg, **angles}, forces


class _Steps:
    """Draws steps that make sense one after another, by keeping track of the chaser's side."""

    def __init__(self, draw, period, circular, keep_out, start_x):
        self.draw, self.period, self.circular, self.keep_out = draw, period, circular, keep_out
        self.x = start_x
        # In a slow orbit, people do not always wait for a good part of it.
        self.time_scale = period if draw.random() < 0.5 else min(period, 12000)

    def time(self, least=0.15, most=0.9):
        return round(self.draw.uniform(least, most) * self.time_scale)

    def reach(self, least=1.6, most=5.0):
        return round(self.draw.uniform(least, most) * self.keep_out, 1)

    def along(self):
        self.x = math.copysign(self.reach(), self.x)
        return self.x

    def point(self):
        x = self.along()
        return [x, *(round(self.draw.uniform(-0.3, 0.3) * x, 1) for _ in "yz")]

    def corridor(self):
        """The way to a corridor's mouth, and the corridor."""
        draw, mouth = self.draw, self.reach(1.6, 3.0)
        axis = draw.choice([[math.copysign(1, self.x), 0, 0]] * 2 + [[0, 0, 1], [0, 0, -1]])
        last = round(draw.uniform(0.1, 0.4) * self.keep_out + 5, 1)
        return [
            {"kind": "hop", "to_m": [mouth * each for each in axis], "duration_s": self.time()},
            {
                "kind": "corridor_approach",
                "axis": axis,
                "holds_m": draw.choice([[last], [round(0.6 * mouth, 1), last]]),
                "hold_s": draw.choice([0, 60, 300]),
                "speed_m_s": draw.choice([0.05, 0.1, 0.2]),
            },
        ]

    def any_step(self):
        draw = self.draw
        makers = {
            "hop": lambda: {"to_m": self.point(), "duration_s": self.time(most=1.4)},
            "vbar_approach": lambda: {"x_m": self.along(), "duration_s": self.time()},
            "line_approach": lambda: {"to_m": self.point(), "duration_s": self.time()},
            "rbar_approach": lambda: {"z_m": self.reach(2.0), "duration_s": self.time()},
            "transfer": lambda: {"to_m": self.point(), "duration_s": self.time(0.3, 2.4)},
            "fast_rendezvous": lambda: {"to_m": self.point(), "duration_s": self.time(0.5, 2)},
            "optimal_rendezvous": lambda: {"to_m": self.point(), "duration_s": self.time(0.5, 2)},
            "inspection_pass": lambda: {"aim_m": self.point(), "duration_s": self.time()},
            "fixed_hover": lambda: {"duration_s": self.time(0.05, 0.4)},
            "fixed_follow": lambda: {"x_m": self.along(), "duration_s": self.time()},
            "forced_flyaround": lambda: {
                "radius_m": self.reach(),
                "laps": draw.choice([0.5, 1]),
                "speed_up": draw.choice([1, 1, 2]),
                "tilt_x_deg": draw.choice([-90, -90, -45, 0]),
            },
            "sun_flyaround": lambda: {"radius_m": self.reach(2.5), "laps": 0.5},
            "fast_departure": lambda: {
                "max_delta_v_m_s": round(draw.uniform(0.1, 0.5), 2),
                "duration_s": self.time(),
            },
            "coast": lambda: {"duration_s": self.time(0.02, 0.1)},
        }
        if self.circular:
            makers |= {
                "safety_ellipse": lambda: {"radial_m": self.reach(1.4, 3)},
                "natural_flyaround": lambda: {"radial_m": self.reach(1.4, 3)},
                "coplanar_rendezvous": lambda: {
                    "to_m": [self.along(), 0, 0],
                    "duration_s": round(draw.uniform(1.2, 3) * self.period),
                },
                "teardrop_hover": lambda: {
                    "cusp_z_m": self.reach(2.5),
                    "revisit_s": round(draw.uniform(0.1, 0.25) * self.period),
                    "loops": draw.choice([1, 2]),
                },
                "normal_departure": lambda: {
                    "drift_m_orbit": self.reach(2, 10),
                    "duration_s": round(draw.uniform(0.7, 1.5) * self.period),
                },
            }
        kind = draw.choice([*makers, "hop", "hop", "vbar_approach"])
        return {"kind": kind, **makers[kind]()}


def ordinary_mission(seed):
    """A scenario of two to four steps, as a document. A third of them end in a corridor."""
    draw = random.Random(seed)
    body, elements, forces = _orbit(draw)
    period = math.tau * math.sqrt(elements["a_km"] ** 3 / MU[body])
    keep_out = draw.choice([25, 50, 100, 200])
    x = round(draw.choice([-1, -1, 1]) * draw.uniform(3, 10) * keep_out, 1)
    start = [x, *(draw.choice([0, round(draw.uniform(-0.1, 0.1) * x, 1)]) for _ in "yz")]
    maker = _Steps(draw, period, elements["e"] < 0.01, keep_out, x)
    count, docks = draw.randint(2, 4), draw.random() < 1 / 3
    steps = [maker.any_step() for _ in range(count - 2 * docks)]
    rate_hz = draw.choice([0.1, 0.2, 0.5, 1])
    return {
        "format": 1,
        "name": f"ordinary-{seed}",
        "epoch": "2025-03-01T00:00:00Z",
        "body": body,
        "target": {"elements": elements},
        "chaser": {"relative": {"r_m": start}, **draw.choice(VEHICLES)},
        "schedule": {"rate_hz": rate_hz, "cruise_hz": draw.choice([0.02, 0.05, 0.1])},
        "truth": {"forces": forces},
        "errors": {
            "initial_position_m": draw.choice([0, 1]),
            "initial_velocity_m_s": draw.choice([0, 0.001]),
            "position_m": draw.choice([0.02, 0.1, 0.3]),
            "velocity_m_s": draw.choice([0.001, 0.002, 0.005]),
            "thrust_scale": draw.choice([0.01, 0.02, 0.03]),
            "pointing_deg": draw.choice([0.2, 0.5, 1]),
        },
        "safety": {"keep_out_m": keep_out},
        "step": steps + (maker.corridor() if docks else []),
    }
