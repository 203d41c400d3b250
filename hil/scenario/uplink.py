"""The scenario's flight half: all that the flight computer is told."""

import json
import math

from fsw.tasks.config import FlightConfig, parse_config
from hil.scenario.environment import (
    epoch_seconds,
    flight_forces,
    unmodelled_acceleration,
    unmodelled_over_an_orbit,
)
from hil.scenario.handover import prior_of
from hil.scenario.schema import Scenario
from hil.scenario.vehicle import uplinked_vehicle

_DEFAULT_FLOOR_KM = {"earth": 150.0, "moon": 20.0}


def flight_configuration(
    scenario: Scenario, speed: float | None = None, lead_frames: int = 0
) -> bytes:
    chaser, navigation, errors = scenario.chaser, scenario.navigation, scenario.believed_errors()
    unmodelled = navigation.acceleration_m_s2
    floor_km = scenario.safety.min_altitude_km
    document = {
        "epoch_s": epoch_seconds(scenario),
        "body": scenario.body,
        "j2": "j2" in flight_forces(scenario),
        **scenario.schedule.model_dump(),
        "dry_mass_kg": chaser.mass_kg - chaser.fuel_kg,
        **chaser.model_dump(include={"thrust_n", "isp_s", "min_pulse_s"}),
        "navigation": navigation.source,
        **errors.model_dump(
            include={"position_m", "position_per_range", "velocity_m_s", "thrust_scale"}
        ),
        "pointing_deg": math.hypot(errors.pointing_deg, errors.misalignment_deg),
        "misalignment_deg": errors.misalignment_deg,
        "acceleration_m_s2": unmodelled_acceleration(scenario)
        if unmodelled is None
        else unmodelled,
        "orbit_acceleration_m_s2": unmodelled_over_an_orbit(scenario)
        if unmodelled is None
        else 0.0,
        "keep_out_m": scenario.safety.keep_out_m,
        "min_altitude_m": 1e3
        * (_DEFAULT_FLOOR_KM[scenario.body] if floor_km is None else floor_km),
        "passive_s": 3600.0 * (scenario.safety.passive_hours or 0.0),
        **navigation.model_dump(include={"stale_s", "lost_s"}),
        **scenario.safety.model_dump(include={"hold_s"}, exclude_none=True),
        "standby": True,
        "speed": speed,
        "lead_frames": lead_frames,
        "steps": scenario.step,
    }
    if scenario.sensor:
        prior = prior_of(scenario)
        document |= {
            **dict.fromkeys(("position_m", "position_per_range", "velocity_m_s"), 0.0),
            "sensors": scenario.sensor,
            "prior_position_m": prior.position,
            "prior_velocity_m_s": prior.velocity,
            "prior_range_share": prior.range_share,
        }
    if chaser.vehicle is not None:
        document["vehicle"] = uplinked_vehicle(chaser)
    if scenario.target.port is not None:
        document["port"] = scenario.target.port.model_dump()
    # Left out if there are none, so that a flight computer of release 0.1.0 takes the mission.
    if identities := scenario.plugins.identities():
        document["plugins"] = identities
    return json.dumps(document, separators=(",", ":")).encode()


def as_uplinked(scenario: Scenario) -> FlightConfig:
    """The mission as the flight computer reads it."""
    return parse_config(flight_configuration(scenario), scenario.plugins)
