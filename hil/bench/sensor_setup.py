"""Builds the lidars, cameras and GNSS receivers that a scenario lists."""

from collections import Counter
from typing import Any

from fsw.model.sensors import GNSS, LIDAR, MOST_IN_A_FRAME
from hil.bench.cues import device_faults
from hil.bench.devices import RelativeSensors
from hil.bench.rig import Rig
from hil.results.log import SENSOR_COLUMNS
from hil.scenario.environment import epoch_seconds
from hil.scenario.handover import prior_of
from hil.scenario.schema import Scenario
from hil.scenario.sensors import name_of
from hil.truth.body_sensors import PortLidar
from hil.truth.forces import PLANETS
from hil.truth.ground_estimate import GroundEstimate
from hil.truth.instruments import Camera, Gnss, Instrument, Lidar
from hil.truth.mount import Mount
from hil.truth.port import Ports
from hil.truth.sampler import Sampler
from hil.truth.sensor_faults import SensorFaults
from hil.truth.sky import Track


def fit_sensors(rig: Rig, scenario: Scenario, seed: int, mount: Mount, acted: Counter[str]) -> None:
    """Put them in the place of the rig's sensor of the whole relative state."""
    faults, prior = device_faults(scenario), prior_of(scenario)
    ports = None if rig.vehicle is None else rig.vehicle.world.ports
    samplers = [
        Sampler(
            _instrument(scenario, table, seed, mount, ports),
            SensorFaults(name_of(table), faults, seed, acted),
            table["rate_hz"],
            table["latency_s"],
            MOST_IN_A_FRAME,
        )
        for table in scenario.sensor
    ]
    ground = GroundEstimate(seed, prior.position, prior.velocity, prior.range_share)
    rig.log.tables.update({name: [] for name in SENSOR_COLUMNS})
    rig.sensors = RelativeSensors(samplers, mount, ground, rig.log.tables["coverage"])
    rig.devices.append(rig.sensors)


def _instrument(
    scenario: Scenario, table: dict[str, Any], seed: int, mount: Mount, ports: Ports | None
) -> Instrument:
    name = name_of(table)
    figures = {key: value for key, value in table.items() if isinstance(value, float)}
    if table["kind"] == GNSS:
        return Gnss(name, figures, seed)
    if table["kind"] == LIDAR:
        if ports is None:
            return Lidar(name, figures, seed, mount)
        return PortLidar(name, figures, seed, mount, ports.rocking)
    sun = Track("sun", scenario.body, epoch_seconds(scenario))
    return Camera(name, figures, seed, mount, sun, PLANETS[scenario.body].radius)
