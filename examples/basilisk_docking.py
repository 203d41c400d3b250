"""Basilisk is the world, and our flight computer docks the servicer in it from 20 m.

Basilisk has both rigid bodies, the thrusters, the tank, the IMU and the star tracker. The sensors'
errors, the lidar and GNSS are added here, and so is the judgement of the contact.

pip install bsk
python examples/basilisk_docking.py [SEED [PORT]]
"""

import sys

import numpy as np
from Basilisk.architecture import messaging
from Basilisk.simulation import (
    GravityGradientEffector,
    fuelTank,
    imuSensor,
    spacecraft,
    starTracker,
    thrusterDynamicEffector,
)
from Basilisk.utilities import SimulationBaseClass, simIncludeGravBody, simIncludeThruster
from scipy.spatial.transform import Rotation

import hil

LAST_20_M = {
    "chaser.relative.r_m": [-23, 0, 0],
    "truth.forces": [],
    "step": [{"kind": "corridor_approach", "holds_m": [22.5]}, {"kind": "dock", "rate_hz": 2}],
}
STEP_NS, FRAME_NS = 5_000_000, 100_000_000
RADIUS_M, ARCSECOND = 6.778e6, np.radians(1 / 3600)
PORT_M, AXIS = np.array([-2.0, 0.0, 0.0]), np.array([-1.0, 0.0, 0.0])
IDSS = {
    "closing m/s": (0.05, 0.1),
    "lateral m": (0, 0.1),
    "lateral m/s": (0, 0.04),
    "angle deg": (0, 4),
    "rate deg/s": (0, 0.2),
}


class State:
    """A craft's inertial position, velocity and angular velocity, and its attitude."""

    def __init__(self, craft):
        message = craft.scStateOutMsg.read()
        self.r, self.v = np.array(message.r_BN_N), np.array(message.v_BN_N)
        self.attitude = Rotation.from_mrp(message.sigma_BN)
        self.spin = self.attitude.apply(message.omega_BN_B)


def wxyz(rotation):
    return np.roll(rotation.as_quat(), 1)


class World:
    def __init__(self, vehicle, random):
        self.simulation = simulation = SimulationBaseClass.SimBaseClass()
        process = simulation.CreateNewProcess("world")
        process.addTask(simulation.CreateNewTask("motion", STEP_NS))
        process.addTask(simulation.CreateNewTask("sensors", FRAME_NS))
        self.gravity = simIncludeGravBody.gravBodyFactory()
        earth = self.gravity.createEarth()
        earth.isCentralBody = True
        self.mean_motion = np.sqrt(earth.mu / RADIUS_M**3)
        self.target = self.craft(0.0, 3000.0, 2000.0 * np.eye(3), [0.3, -0.3, 0.3])
        inertia = vehicle["inertia_kg_m2"] * np.diag(random.normal(1, 0.03, 3))
        self.dry_kg = float(vehicle["mass_kg"] - vehicle["fuel_kg"])
        self.chaser = self.craft(23.0, self.dry_kg, inertia, [0, 0, 0])
        self.gradient = GravityGradientEffector.GravityGradientEffector()
        self.gradient.addPlanetName(earth.planetName)
        self.chaser.addDynamicEffector(self.gradient)
        self.fit_thrusters(vehicle, random)
        self.imu, self.tracker = imuSensor.ImuSensor(), starTracker.StarTracker()
        for sensor in (self.imu, self.tracker):
            sensor.scStateInMsg.subscribeTo(self.chaser.scStateOutMsg)
            simulation.AddModelToTask("sensors", sensor)
        simulation.InitializeSimulation()
        self.fly_to(0.0)

    def craft(self, behind_m, mass, inertia, turn_deg):
        """On a circular orbit, turning with VVLH, and turned from those axes by `turn_deg`."""
        craft, phase = spacecraft.Spacecraft(), -behind_m / RADIUS_M
        up = np.array([np.cos(phase), np.sin(phase), 0.0])
        ahead = np.cross([0, 0, 1], up)
        vvlh = Rotation.from_matrix(np.column_stack([ahead, [0, 0, -1], -up]))
        attitude = vvlh * Rotation.from_rotvec(turn_deg, degrees=True)
        hub = craft.hub
        hub.mHub, hub.IHubPntBc_B = mass, inertia.tolist()
        hub.r_CN_NInit, hub.v_CN_NInit = RADIUS_M * up, RADIUS_M * self.mean_motion * ahead
        hub.sigma_BNInit = attitude.as_mrp().tolist()
        hub.omega_BN_BInit = attitude.inv().apply([0, 0, self.mean_motion]).tolist()
        self.gravity.addBodiesTo(craft)
        self.simulation.AddModelToTask("motion", craft)
        return craft

    def fit_thrusters(self, vehicle, random):
        """Each is 3% and half a degree off what the flight computer believes."""
        self.factory = simIncludeThruster.thrusterFactory()
        for each in vehicle["thrusters"]:
            tilt = Rotation.from_rotvec(random.normal(0, 0.5, 3), degrees=True)
            self.factory.create(
                "Blank_Thruster",
                [float(x) for x in each["position_m"]],
                tilt.apply(each["direction"]).tolist(),
                MaxThrust=each["thrust_n"] * random.normal(1, 0.03),
                steadyIsp=float(vehicle["isp_s"]),
                MinOnTime=0.999 * vehicle["min_pulse_s"],
            )
        self.thrusters = thrusterDynamicEffector.ThrusterDynamicEffector()
        self.factory.addToSpacecraft("thrusters", self.thrusters, self.chaser)
        self.on_times = messaging.THRArrayOnTimeCmdMsg()
        self.thrusters.cmdsInMsg.subscribeTo(self.on_times)
        self.tank, self.fuel = fuelTank.FuelTank(), fuelTank.FuelTankModelConstantVolume()
        self.tank.setTankModel(self.fuel)
        self.fuel.propMassInit, self.fuel.radiusTankInit = float(vehicle["fuel_kg"]), 0.01
        self.tank.addThrusterSet(self.thrusters)
        self.chaser.addStateEffector(self.tank)
        for model in (self.gradient, self.thrusters, self.tank):
            self.simulation.AddModelToTask("motion", model)

    def mass(self):
        return self.dry_kg + self.tank.fuelTankOutMsg.read().fuelMass

    def fire(self, pulses):
        request = messaging.THRArrayOnTimeCmdMsgPayload()
        request.OnTimeRequest = list(pulses.on_s)
        self.on_times.write(request, round(pulses.start_s * 1e9))

    def fly_to(self, time_s):
        self.simulation.ConfigureStopTime(round(time_s * 1e9))
        self.simulation.ExecuteSimulation()


class Sensors:
    """Gives the flight computer its readings, with errors like those that the scenario declares."""

    def __init__(self, world, vehicle, random):
        self.world, self.lidar_m, self.noise = world, vehicle["lidar_m"], random.normal
        self.angle, self.velocity = np.zeros(3), np.zeros(3)
        self.gyro_bias = random.normal(0, 10 * ARCSECOND, 3)
        self.mounting, self.range_bias = random.normal(0, 0.007, 3), random.normal(0, 0.02)
        self.boresight, self.gnss_bias = random.normal(0, 2e-3, 3), random.normal(0, 0.1, 3)

    def read(self, flight, target, chaser):
        now, noise, imu = flight.time_s, self.noise, self.world.imu.sensorOutMsg.read()
        self.angle += imu.DRFramePlatform + noise(0.1 * self.gyro_bias, 1.4e-5)
        self.velocity += imu.DVFramePlatform + noise(0, 3.2e-4, 3)
        flight.inertial(self.angle, self.velocity)
        frame = round(now * 1e9) // FRAME_NS
        if frame % 5 == 0:
            seen = Rotation.from_quat(
                np.roll(self.world.tracker.sensorOutMsg.read().qInrtl2Case, -1)
            )
            error = Rotation.from_rotvec(noise(0, np.array([10, 60, 10]) * ARCSECOND))
            flight.star_tracker(now, wxyz(seen * error))
            sight = chaser.attitude.inv().apply(target.r - chaser.r) - self.lidar_m - self.mounting
            distance = np.linalg.norm(sight)
            error = Rotation.from_rotvec(noise(0, 0.1, 3), degrees=True)
            flight.lidar(
                now,
                noise(distance + self.range_bias, 0.01 + 5e-4 * distance),
                Rotation.from_rotvec(noise(self.boresight, 1e-3)).apply(sight),
                attitude=wxyz(error * chaser.attitude.inv() * target.attitude),
            )
        if frame % 10 == 0:
            flight.gnss(now, noise(chaser.r - target.r + self.gnss_bias, 0.1))


def meeting(target, chaser, arm):
    """The gap between the two ports, and the figures that IDSS limits."""
    axis, arm = target.attitude.apply(AXIS), chaser.attitude.apply(arm)
    port = chaser.r + arm - target.r
    offset = port - target.attitude.apply(PORT_M)
    velocity = chaser.v + np.cross(chaser.spin, arm) - target.v - np.cross(target.spin, port)
    turn = (target.attitude.inv() * chaser.attitude).as_rotvec(degrees=True)
    rate = np.degrees(target.attitude.inv().apply(chaser.spin - target.spin))
    return offset @ axis, [
        -velocity @ axis,
        *(np.linalg.norm(np.cross(each, axis)) for each in (offset, velocity)),
        *(max(abs(each[0]), np.hypot(*each[1:])) for each in (turn, rate)),
    ]


def main(seed=0, link="inproc"):
    random = np.random.default_rng(int(seed))
    with hil.FlightLink("docking", overrides=LAST_20_M, link=link) as flight:
        world = World(flight.vehicle, random)
        sensors = Sensors(world, flight.vehicle, random)
        while flight.status == "flying":
            target, chaser = State(world.target), State(world.chaser)
            gap, figures = meeting(target, chaser, flight.vehicle["docking_port_m"])
            if gap <= 0:
                break
            sensors.read(flight, target, chaser)
            hand_over = random.normal(chaser.r, 0.4), chaser.v  # only the first step uses it
            frame = flight.step(target.r, target.v, *hand_over, world.mass())
            if flight.pulses:
                world.fire(flight.pulses)
            world.fly_to(flight.time_s)
        else:
            print(f"no contact: {frame.status} {frame.reason}")
            return 1
    is_inside = all(low <= x <= high for x, (low, high) in zip(figures, IDSS.values(), strict=True))
    print(f"contact at {flight.time_s:.1f} s, {'inside' if is_inside else 'OUTSIDE'} IDSS's limits")
    for (name, (low, high)), figure in zip(IDSS.items(), figures, strict=True):
        print(f"  {name:12} {figure:7.4f}   ({low} to {high})")
    return 0 if is_inside else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
