"""The scenario's flight half: all that the flight computer is told."""

import json
import math
from datetime import UTC, datetime

from hil.scenario.schema import Scenario

_TIME_ZERO = datetime(2000, 1, 1, 12, tzinfo=UTC)
_DEFAULT_FLOOR_KM = {"earth": 150.0, "moon": 20.0}


def flight_configuration(scenario: Scenario) -> bytes:
    chaser, navigation, errors = scenario.chaser, scenario.navigation, scenario.believed_errors()
    forces = scenario.truth.forces if navigation.forces is None else navigation.forces
    floor_km = scenario.safety.min_altitude_km
    document = {
        "epoch_s": (scenario.epoch - _TIME_ZERO).total_seconds(),
        "body": scenario.body,
        "j2": "j2" in forces,
        **scenario.schedule.model_dump(),
        "dry_mass_kg": chaser.mass_kg - chaser.fuel_kg,
        **chaser.model_dump(include={"thrust_n", "isp_s", "min_pulse_s"}),
        "navigation": navigation.source,
        **errors.model_dump(
            include={"position_m", "position_per_range", "velocity_m_s", "thrust_scale"}
        ),
        "pointing_deg": math.hypot(errors.pointing_deg, errors.misalignment_deg),
        "acceleration_m_s2": navigation.acceleration_m_s2 or 0.0,
        "keep_out_m": scenario.safety.keep_out_m,
        "min_altitude_m": 1e3
        * (_DEFAULT_FLOOR_KM[scenario.body] if floor_km is None else floor_km),
        "steps": scenario.step,
    }
    return json.dumps(document, separators=(",", ":")).encode()
