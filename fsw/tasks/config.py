"""The scenario's flight half, as it is uplinked: a JSON document that is checked on arrival."""

import json
import math
from collections.abc import Callable
from typing import Any, Final

from fsw.astro.bodies import BODIES, Body
from fsw.control.fitting import Fitted
from fsw.control.point_mass import burn_errors
from fsw.guidance.planning.step import FASTEST_RATE, SLOWEST_RATE, Step
from fsw.guidance.steps.sequence import flatten
from fsw.model.airframe import Airframe, read_airframe
from fsw.model.docking import Berth, read_port
from fsw.model.parameters import Limits, Parameters
from fsw.model.sensors import Prior, SensorModel, read_sensors
from fsw.model.settings import Choice, Flag, Key, Number, Settings, Whole
from fsw.model.tempo import Tempo
from fsw.model.uncertainty import ErrorModel
from fsw.model.vehicle import Vehicle
from fsw.plugins.declaration import TASK
from fsw.plugins.registry import Plugins
from fsw.runtime.clock import to_ns, to_seconds
from fsw.runtime.timer import MOST_RUNS_IN_A_FRAME
from fsw.tasks.topics import Order

KEYS: Final[list[Key]] = [
    Number("epoch_s", "UTC seconds since 2000-01-01 12:00, without leap seconds", 0.0, -1e12, 1e12),
    Choice("body", "the central body", list(BODIES)),
    Flag("j2", "whether the flight model has J2", False),
    Number("rate_hz", "frames per second", 10.0, SLOWEST_RATE, FASTEST_RATE),
    Number("cruise_hz", "the rate on long coasts", None, SLOWEST_RATE, FASTEST_RATE),
    Number("dry_mass_kg", "the mass with an empty tank", low=1e-6),
    Number("thrust_n", "nominal thrust", low=1e-6),
    Number("isp_s", "specific impulse", low=1.0),
    Number("min_pulse_s", "the shortest burn", 0.02, 0.0, 60.0),
    Choice("navigation", "where the estimate comes from", ["filter", "raw"]),
    Number("position_m", "sigma of a measured position", 0.0, 0.0, 1e7),
    Number("position_per_range", "more of it, as a fraction of the range", 0.0, 0.0),
    Number("velocity_m_s", "sigma of a measured velocity", 0.0, 0.0, 1e4),
    Number("prior_position_m", "sigma of the hand-over's position", 0.0, 0.0),
    Number("prior_velocity_m_s", "sigma of its velocity, in the rotating axes", 0.0, 0.0),
    Number("prior_range_share", "sigma of a factor on the whole of it", 0.0, 0.0, 1.0),
    Number("thrust_scale", "sigma of the thrust, as a fraction", 0.0, 0.0),
    Number("pointing_deg", "sigma of the thrust direction", 0.0, 0.0),
    Number("misalignment_deg", "the part of that which is the same for every burn", 0.0, 0.0),
    Number("acceleration_m_s2", "sigma of the unmodelled relative acceleration", 0.0, 0.0),
    Number("orbit_acceleration_m_s2", "its mean over an orbit, if that is more", 0.0, 0.0),
    Number("keep_out_m", "the least keep-out radius", 200.0, 1e-3, 1e9),
    Number("min_altitude_m", "the altitude floor", 0.0, 0.0),
    Number("passive_s", "how long a burn, missed or cut short, must stay clear", 0.0, 0.0, 3.2e7),
    Number("stale_s", "the age of a measurement at which navigation is stale", 2.0, 0.0, 1e6),
    Number("lost_s", "the age at which the mission is given up", 300.0, 0.0, 1e7),
    Number("hold_s", "how long a hold waits to be resumed", 86400.0, 0.0, 3.2e7),
    Flag("standby", "whether the bench takes a standby burn", False),
    Number("speed", "mission seconds in a wall second; absent for lockstep", None, 1e-3, 1e6),
    Whole("lead_frames", "how far ahead of a frame its commands start", 0, 0, 1000),
    Choice("overrun", "what follows a late frame in real time", ["skip", "catch_up", "safe"]),
    Whole(
        "overrun_limit", "frames to catch up at most, or overruns before safe mode", 3, 1, 1000000
    ),
]


# The keys that a `set` telecommand may change, within the same limits as when they are loaded.
SETTABLE: Final = ["keep_out_m", "min_altitude_m", "min_pulse_s", "position_m", "velocity_m_s"]

# A flight computer of protocol 1 knows none of these.
SINCE_PROTOCOL_2: Final = ["misalignment_deg", "orbit_acceleration_m_s2", "hold_s", "standby"]

_LISTS: Final = ("steps", "plugins", "sensors", "vehicle", "port")


class FlightConfig:
    """A checked mission. `parameters` are as loaded; the bus has any later ones."""

    def __init__(self, document: dict[str, Any], plugins: Plugins) -> None:
        given = {name: value for name, value in document.items() if name not in _LISTS}
        settings = Settings(KEYS, given, "")
        self._given: Final = given
        self.settings: Final = settings
        self._fitted: Final = _fitted(document.get("vehicle"), settings)
        self.airframe: Final = None if self._fitted is None else self._fitted.airframe
        self.sensors: Final = [
            SensorModel(each.index, each.settings, self.airframe)
            for each in read_sensors(document.get("sensors", []))
        ]
        self.prior: Final = Prior(
            settings.number("prior_position_m"),
            settings.number("prior_velocity_m_s"),
            settings.number("prior_range_share"),
        )
        self.takes_readings: Final = bool(self.sensors) or self.airframe is not None
        self.parameters: Final = self.parameters_with({})
        self.steps: Final = flatten(document.get("steps"), plugins.kinds)
        _give_berth(self.steps, document.get("port"), self.airframe)
        self.plugins: Final = plugins
        # A lone step needs no preview: its own task judges its plan before any burn.
        self.has_preview: Final = len(self.steps) > 1
        self.has_law: Final = any(step.kind.is_law for step in self.steps)
        self._task_periods_ns: Final = [
            to_ns(each.period_s) for each in plugins if each.type == TASK
        ]
        self.stale_time: Final = settings.number("stale_s")
        self.lost_time: Final = settings.number("lost_s")
        self.hold_time: Final = settings.number("hold_s")
        self.has_standby: Final = settings.flag("standby")
        self.speed: Final = settings.number("speed") if settings.has("speed") else None
        self.lead_frames: Final = int(settings.number("lead_frames"))
        self.overrun_policy: Final = settings.word("overrun")
        self.overrun_limit: Final = int(settings.number("overrun_limit"))
        # The longest frame of a vehicle, or 0. Guidance runs in as many as its own rate asks for.
        self.control_ns: Final = (
            0 if self.airframe is None else math.ceil(1e9 * self.airframe.control_period - 1e-3)
        )
        own_ns = min(map(self._own_frame_ns, self.steps))
        self.shortest_frame_ns: Final = min(own_ns, self.control_ns or own_ns)
        self.lead_ns: Final = self.lead_frames * self.shortest_frame_ns
        self.tempos: Final = [
            Tempo(to_seconds(self.frame_ns(step)), self.speed or 1.0) for step in self.steps
        ]

    def fitted(self) -> Fitted:
        """The vehicle, of a mission that has one."""
        assert self._fitted is not None
        return self._fitted

    def parameters_with(
        self, changes: dict[str, float], vehicle: Vehicle | None = None
    ) -> Parameters:
        """The parameters with some keys changed. Raises ValueError for a value out of limits."""
        settings = Settings(KEYS, self._given | changes, "") if changes else self.settings
        if vehicle is None:
            vehicle = _point_mass(settings) if self._fitted is None else self._fitted.vehicle
        return _parameters(settings, self.sensors, vehicle, self.airframe)

    def frame_ns(self, step: Step) -> int:
        """The length of a step's frames at the full rate.

        In real time every frame has one length: the two sides cannot wait to agree on it.
        """
        return self._own_frame_ns(step) if self.speed is None else self.shortest_frame_ns

    def order(self, step: Step, start: float, purpose: int, interrupts: bool) -> Order:
        """An order for a step. One that a hold has put in a step's place keeps that step's rate."""
        frame_ns = self.frame_ns(self.steps[step.index])
        return Order(step, start, frame_ns, self.tempos[step.index], purpose, interrupts)

    def _own_frame_ns(self, step: Step) -> int:
        source = step if step.has("rate_hz") else self.settings
        return to_ns(1.0 / source.number("rate_hz"))

    def cruise_ns(self, step: Step) -> int:
        """The longest frame of a step."""
        source = step if step.has("cruise_hz") else self.settings
        cruise_ns = to_ns(1.0 / source.number("cruise_hz")) if source.has("cruise_hz") else 0
        frame_ns = self.frame_ns(step)
        for period_ns in self._task_periods_ns:  # no plug-in's task may lose a run to a long frame
            most_frames = MOST_RUNS_IN_A_FRAME * max(period_ns, frame_ns) // frame_ns
            cruise_ns = min(cruise_ns, most_frames * frame_ns)
        return max(cruise_ns if self.speed is None else 0, frame_ns)


def parse_config(
    text: bytes, loaded: Plugins | None = None, if_changed: Callable[[str], None] | None = None
) -> FlightConfig:
    """Read an uplinked mission. Raises ValueError, naming the key, if it cannot be flown.

    It uses those of the `loaded` plug-ins that it names. `if_changed` is as for `Plugins.select`.
    """
    try:
        document = json.loads(text)
    except RecursionError:
        raise ValueError("the configuration is nested too deeply") from None
    if not isinstance(document, dict):
        raise ValueError("the configuration must be a JSON object")
    plugins = (loaded or Plugins()).select(document.get("plugins", []), if_changed)
    return FlightConfig(document, plugins)


def _fitted(table: object, settings: Settings) -> Fitted | None:
    if table is None:
        return None
    sigmas = settings.number("thrust_scale"), settings.radians("misalignment_deg")
    try:
        return Fitted(read_airframe(table), settings.number("dry_mass_kg"), *sigmas)
    except ValueError as error:
        raise ValueError(f"vehicle.{error}".replace("vehicle.vehicle", "vehicle")) from None


def _give_berth(steps: list[Step], table: object, airframe: Airframe | None) -> None:
    port = None if table is None else read_port(table)
    for step in steps:
        if step.kind.contact is None:
            continue
        if airframe is None:
            raise ValueError(f"{step.where}kind: {step.kind.name} needs chaser.vehicle")
        if port is None:
            raise ValueError(f"{step.where}kind: {step.kind.name} needs target.port")
        step.berth = Berth(port, airframe.port, airframe.lidar, airframe.pwm_period)


def _point_mass(settings: Settings) -> Vehicle:
    number = settings.number
    return Vehicle(
        number("dry_mass_kg"), number("thrust_n"), number("isp_s"), number("min_pulse_s")
    )


def _parameters(
    settings: Settings, sensors: list[SensorModel], vehicle: Vehicle, airframe: Airframe | None
) -> Parameters:
    body = BODIES[settings.word("body")]
    size, direction = (0.0, 0.0) if airframe is None else burn_errors(airframe)
    return Parameters(
        settings.number("epoch_s"),
        body if settings.flag("j2") else Body(body.mu, body.radius, 0.0),
        vehicle,
        ErrorModel(
            settings.number("position_m"),
            settings.number("position_per_range"),
            settings.number("velocity_m_s"),
            math.hypot(settings.number("thrust_scale"), size),
            math.hypot(settings.radians("pointing_deg"), direction),
            settings.number("acceleration_m_s2"),
            settings.word("navigation") == "filter",
            settings.radians("misalignment_deg"),
            settings.number("orbit_acceleration_m_s2"),
            sensors,
        ),
        Limits(
            settings.number("keep_out_m"),
            settings.number("min_altitude_m"),
            settings.number("passive_s"),
        ),
    )
