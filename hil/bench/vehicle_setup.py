"""Builds the world and the devices of a chaser that has a body."""

import math
from collections import Counter
from random import Random

from fsw.model.airframe import Airframe
from fsw.runtime.clock import to_ns
from hil.bench.as_built import AsBuilt
from hil.bench.cues import jet_faults
from hil.bench.rig import Rig
from hil.bench.vehicle import VehicleDevices
from hil.results.vehicle_log import VehicleLog
from hil.scenario.environment import epoch_seconds
from hil.scenario.schema import Scenario
from hil.scenario.start import as_vector
from hil.truth.body_sensors import BodyMount
from hil.truth.forces import Forces
from hil.truth.inertial import Integrator, StarTracker
from hil.truth.port import Ports, Rocking
from hil.truth.rigid_body import RigidBody
from hil.truth.sample import Sample
from hil.truth.sky import Track
from hil.truth.vehicle_world import VehicleWorld, facing_the_target

_ROCK_PERIOD_S = 200.0


class VehicleSetup:
    """One seed's vehicle in its `world`. `start` has the nominal mass."""

    def __init__(
        self,
        scenario: Scenario,
        airframe: Airframe,
        seed: int,
        forces: tuple[Forces, Forces],
        start: Sample,
        acted: Counter[str],
    ) -> None:
        self._scenario, self._airframe, self._seed = scenario, airframe, seed
        errors = scenario.errors
        built = AsBuilt(airframe, seed, errors.thrust_scale, math.radians(errors.misalignment_deg))
        self._built, mass = built, start.mass + built.mass_error
        self.world = VehicleWorld(
            *forces,
            Sample(0.0, start.target_r, start.target_v, start.r, start.v, mass),
            mass - airframe.fuel,
            scenario.target.mass_kg,
            RigidBody(built.inertia(), *facing_the_target(start)),
            built.jets(jet_faults(scenario), acted),
            to_ns(airframe.pwm_period),
            self._ports(),
        )

    def mount(self) -> BodyMount:
        return BodyMount(self.world, self._built.arm(self._airframe.lidar))

    def fit(self, rig: Rig) -> None:
        airframe, seed, scenario = self._airframe, self._seed, self._scenario
        gyro = Integrator(seed, "gyro", airframe.gyro_random_walk, airframe.gyro_bias)
        accelerometer = Integrator(
            seed, "accelerometer", airframe.accelerometer_random_walk, airframe.accelerometer_bias
        )
        tracker = StarTracker(
            seed,
            to_ns(airframe.tracker_period),
            airframe.tracker_boresight,
            airframe.tracker_noise,
            airframe.tracker_bias,
            airframe.tracker_sun_exclusion,
            Track("sun", scenario.body, epoch_seconds(scenario)),
        )
        log = VehicleLog(self.world, rig.log)
        rig.vehicle = VehicleDevices(self.world, log, gyro, accelerometer, tracker)
        rig.devices.append(rig.vehicle)
        rig.unweighed = self._built.mass_error

    def _ports(self) -> Ports | None:
        target = self._scenario.target
        if target.port is None:
            return None
        # Of this generator's methods, only `random` gives the same in every release of Python.
        share = Random(f"{self._seed} rocking").random
        rocking = Rocking(
            math.radians(target.rock_deg or 0.0),
            target.rock_period_s or _ROCK_PERIOD_S,
            as_vector([math.tau * share() for _ in range(3)]),
        )
        place, axis = as_vector(target.port.r_m), as_vector(target.port.axis)
        return Ports(rocking, place, axis, self._built.arm(self._airframe.port))
