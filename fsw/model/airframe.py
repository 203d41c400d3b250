"""A chaser with a body: its thrusters and inertial sensors, as its file describes them.

Body axes start at the nominal centre of mass, with +x through the port. Errors are one sigma.
"""

import math
from collections.abc import Sequence
from typing import Final

from fsw.arguments import briefly
from fsw.astro.matrix import Mat, add_diagonal, scale, trace
from fsw.astro.vector import Vec, cross, dot, norm, unit
from fsw.model.settings import Key, Number, Numbers, Settings
from fsw.model.vehicle import STANDARD_GRAVITY

LEAST_THRUSTERS: Final = 6
MOST_THRUSTERS: Final = 48
_ARCSECOND: Final = math.pi / 648000.0
_ROOT_HOUR: Final = 60.0  # in root seconds

KEYS: Final[list[Key]] = [
    Number("mass_kg", "the mass at the start, with the fuel", low=1e-3),
    Number("fuel_kg", "the fuel at the start", low=0.0),
    Number("isp_s", "the thrusters' specific impulse", low=1.0, high=1e5),
    Number("control_hz", "the least rate of frames under control", 10.0, 1.0, 100.0),
    Numbers("body_m", "the size of the box that is drawn for it", [1.0, 1.0, 1.0]),
    Numbers("docking_port_m", "where its port is; that faces along +x", [0.0, 0.0, 0.0]),
    Numbers("lidar_m", "where its relative sensors are; they face along +x", [0.0, 0.0, 0.0]),
    Number("min_pulse_s", "the shortest pulse of a thruster", 0.02, 0.0, 1.0),
    Number("pwm_period_s", "the time from one set of pulses to the next", 0.5, 0.01, 2.0),
    Number("valve_closing_s", "the time that a shut-off valve takes to close", 0.2, 0.0, 10.0),
]
THRUSTER_KEYS: Final[list[Key]] = [
    Numbers("position_m", "where it is"),
    Numbers("direction", "the way that it pushes the craft"),
    Number("thrust_n", "its thrust", low=1e-6),
]
ENGINE_KEYS: Final[list[Key]] = [
    *THRUSTER_KEYS,
    Number("isp_s", "its specific impulse; default: the thrusters'", None, 1.0, 1e5),
]
TABLES: Final[dict[str, list[Key]]] = {
    "dispersions": [
        Number("thrust", "of each thruster's thrust, as a fraction", 0.03, 0.0, 0.2),
        Number("shortest_pulse", "of the shortest pulse's impulse, as a fraction", 0.05, 0.0, 0.3),
        Number("direction_deg", "of each thruster's direction", 0.5, 0.0, 10.0),
        Number("inertia", "of each moment of inertia, as a fraction", 0.03, 0.0, 0.2),
        Number("mass", "of the mass, as a fraction", 0.01, 0.0, 0.2),
        Number("mass_centre_m", "of the centre of mass, on each axis", 0.01, 0.0, 1.0),
    ],
    "star_tracker": [
        Number("rate_hz", "measurements per second", 2.0, 0.01, 100.0),
        Numbers("noise_arcsec", "twice across its boresight, then about it", [10.0, 10.0, 60.0]),
        Number("bias_arcsec", "the error of its mounting, fixed for a run", 30.0, 0.0, 3600.0),
        Number("sun_exclusion_deg", "it is blind this near the Sun", 30.0, 0.0, 90.0),
        Numbers("boresight", "the way that it looks", [0.0, -1.0, 0.0]),
    ],
    "gyro": [
        Number("random_walk_deg_sqrt_h", "its angle random walk", 0.15, 0.0, 10.0),
        Number("bias_deg_h", "its bias, fixed for a run", 10.0, 0.0, 1000.0),
    ],
    "accelerometer": [
        Number("random_walk_m_s_sqrt_h", "its velocity random walk", 0.06, 0.0, 10.0),
        Number("bias_mg", "its bias, fixed for a run", 0.05, 0.0, 10.0),
    ],
}
_NESTED: Final = ["inertia_kg_m2", "thrusters", "main_engine", *TABLES]


class Thruster:
    """One nozzle. `force` and `torque` are what it gives the craft while it is on."""

    def __init__(self, position: Vec, direction: Vec, thrust: float, isp: float) -> None:
        x, y, z = unit(direction)
        force = (x * thrust, y * thrust, z * thrust)
        self.position: Final = position
        self.direction: Final[Vec] = (x, y, z)
        self.thrust: Final = thrust
        self.isp: Final = isp
        self.force: Final[Vec] = force
        self.torque: Final[Vec] = cross(position, force)
        self.mass_flow: Final[float] = thrust / (isp * STANDARD_GRAVITY)


class Airframe:
    """A checked vehicle, in SI units and radians. `table` is what it was read from."""

    def __init__(self, table: dict[str, object]) -> None:
        own = Settings(KEYS, {k: v for k, v in table.items() if k not in _NESTED}, "")
        self.table: Final = table
        self.mass: Final[float] = own.number("mass_kg")
        self.fuel: Final[float] = own.number("fuel_kg")
        self.isp: Final[float] = own.number("isp_s")
        self.control_period: Final[float] = 1.0 / own.number("control_hz")
        self.size: Final[Vec] = own.vector("body_m")
        self.port: Final[Vec] = own.vector("docking_port_m")
        self.lidar: Final[Vec] = own.vector("lidar_m")
        self.min_pulse: Final[float] = own.number("min_pulse_s")
        self.pwm_period: Final[float] = own.number("pwm_period_s")
        self.valve_closing: Final[float] = own.number("valve_closing_s")
        self.inertia: Final[Mat] = _inertia(table.get("inertia_kg_m2"))
        self.thrusters: Final[list[Thruster]] = _thrusters(table.get("thrusters"), self.isp)
        engine = table.get("main_engine")
        self.main_engine: Final[Thruster | None] = (
            None if engine is None else _thruster(ENGINE_KEYS, engine, "main_engine", self.isp)
        )

        spread = _table(table, "dispersions")
        self.thrust_sigma: Final[float] = spread.number("thrust")
        self.shortest_pulse_sigma: Final[float] = spread.number("shortest_pulse")
        self.direction_sigma: Final[float] = spread.radians("direction_deg")
        self.inertia_sigma: Final[float] = spread.number("inertia")
        self.mass_sigma: Final[float] = spread.number("mass")
        self.mass_centre_sigma: Final[float] = spread.number("mass_centre_m")

        tracker = _table(table, "star_tracker")
        x, y, z = tracker.vector("noise_arcsec")
        self.tracker_period: Final[float] = 1.0 / tracker.number("rate_hz")
        self.tracker_noise: Final[Vec] = (x * _ARCSECOND, y * _ARCSECOND, z * _ARCSECOND)
        self.tracker_bias: Final[float] = tracker.number("bias_arcsec") * _ARCSECOND
        self.tracker_sun_exclusion: Final[float] = tracker.radians("sun_exclusion_deg")
        self.tracker_boresight: Final[Vec] = _direction(tracker, "boresight", "star_tracker")

        gyro, accelerometer = _table(table, "gyro"), _table(table, "accelerometer")
        self.gyro_random_walk: Final[float] = gyro.radians("random_walk_deg_sqrt_h") / _ROOT_HOUR
        self.gyro_bias: Final[float] = gyro.radians("bias_deg_h") / 3600.0
        self.accelerometer_random_walk: Final[float] = (
            accelerometer.number("random_walk_m_s_sqrt_h") / _ROOT_HOUR
        )
        self.accelerometer_bias: Final[float] = (
            accelerometer.number("bias_mg") * 1e-3 * STANDARD_GRAVITY
        )


def read_airframe(table: object) -> Airframe:
    """Check a vehicle's table. Raises ValueError, naming the key."""
    airframe = Airframe(_mapping(table, "vehicle"))
    if airframe.fuel >= airframe.mass:
        raise ValueError("fuel_kg: must be less than mass_kg")
    if min(airframe.size) <= 0.0:
        raise ValueError("body_m: must be three positive lengths")
    if airframe.pwm_period < airframe.control_period * (1.0 - 1e-9):
        raise ValueError("pwm_period_s: must be at least one frame at control_hz")
    if airframe.min_pulse > 0.5 * airframe.pwm_period:
        raise ValueError("min_pulse_s: must be at most half of pwm_period_s")
    if min(airframe.tracker_noise) < 0.0 or max(airframe.tracker_noise) > 3600.0 * _ARCSECOND:
        raise ValueError("star_tracker.noise_arcsec: each must be from 0 to 3600")
    return airframe


def _mapping(value: object, name: str) -> dict[str, object]:
    if not isinstance(value, dict):
        raise ValueError(f"{name}: must be a table of keys, not {briefly(value)}")
    return value


def _table(table: dict[str, object], name: str) -> Settings:
    return Settings(TABLES[name], _mapping(table.get(name, {}), name), f"{name}.")


def _direction(settings: Settings, key: str, where: str) -> Vec:
    if norm(settings.vector(key)) < 1e-9:
        raise ValueError(f"{where}.{key}: must not be zero")
    return unit(settings.vector(key))


def _thruster(keys: Sequence[Key], table: object, where: str, isp: float) -> Thruster:
    settings = Settings(keys, _mapping(table, where), f"{where}.")
    return Thruster(
        settings.vector("position_m"),
        _direction(settings, "direction", where),
        settings.number("thrust_n"),
        settings.number("isp_s") if settings.has("isp_s") else isp,
    )


def _thrusters(tables: object, isp: float) -> list[Thruster]:
    if not isinstance(tables, list) or not LEAST_THRUSTERS <= len(tables) <= MOST_THRUSTERS:
        count = f"{LEAST_THRUSTERS} to {MOST_THRUSTERS}"
        raise ValueError(f"thrusters: must be a list of {count} thrusters")
    return [
        _thruster(THRUSTER_KEYS, table, f"thrusters.{index}", isp)
        for index, table in enumerate(tables)
    ]


def _inertia(rows: object) -> Mat:
    if not isinstance(rows, list) or len(rows) != 3:
        raise ValueError(f"inertia_kg_m2: must be three rows of three numbers, not {briefly(rows)}")
    checked = [
        Settings([Numbers("inertia_kg_m2", "")], {"inertia_kg_m2": row}, "").vector("inertia_kg_m2")
        for row in rows
    ]
    inertia = (checked[0], checked[1], checked[2])
    a, b, c = inertia
    slack = 1e-6 * abs(trace(inertia))
    if max(abs(a[1] - b[0]), abs(a[2] - c[0]), abs(b[2] - c[1])) > slack:
        raise ValueError("inertia_kg_m2: must be symmetric")
    # The second moments of a real body's mass are not negative along any line.
    second_moments = add_diagonal(scale(inertia, -1.0), 0.5 * trace(inertia) + slack)
    if not _is_positive(inertia) or not _is_positive(second_moments):
        raise ValueError(
            "inertia_kg_m2: no body has it; each principal moment must be positive, "
            "and at most the sum of the other two"
        )
    return inertia


def _is_positive(m: Mat) -> bool:
    a, b, c = m
    return a[0] > 0.0 and a[0] * b[1] > a[1] * b[0] and dot(a, cross(b, c)) > 0.0
