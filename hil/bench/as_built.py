"""One seed's vehicle: its file's figures, each with the error that the seed draws for it."""

import math
from collections import Counter

from fsw.astro.vector import Vec, scale, sub
from fsw.model.airframe import Airframe
from fsw.runtime.clock import to_ns
from hil.truth.jets import Jet, JetFault, Jets
from hil.truth.noise import Noise
from hil.truth.rigid_body import Matrix
from hil.truth.thrusters import STANDARD_GRAVITY, rotated

# However wild a draw, this share of a mass or a moment of inertia is left.
_LEAST_SHARE = 0.1


class AsBuilt:
    """The true vehicle. `mass_error` is in its dry mass, and `centre` is its centre of mass.

    `thrust_sigma` is an error that all thrusters share, and `direction_sigma` adds to each one's.
    """

    def __init__(
        self, airframe: Airframe, seed: int, thrust_sigma: float = 0.0, direction_sigma: float = 0.0
    ) -> None:
        self._airframe = airframe
        self._seed = seed
        self._scale = 1.0 + Noise(seed, "thruster scale").number(thrust_sigma)
        self._direction_sigma = math.hypot(airframe.direction_sigma, direction_sigma)
        error = airframe.mass * Noise(seed, "mass").number(airframe.mass_sigma)
        self.mass_error = max(error, (_LEAST_SHARE - 1.0) * (airframe.mass - airframe.fuel))
        self.centre = Noise(seed, "mass centre").vector(airframe.mass_centre_sigma)

    def arm(self, place: Vec) -> Vec:
        """Return a place in the file's axes as it is from the true centre of mass."""
        return sub(place, self.centre)

    def inertia(self) -> Matrix:
        errors = Noise(self._seed, "inertia").vector(self._airframe.inertia_sigma)
        x, y, z = (math.sqrt(max(1.0 + error, _LEAST_SHARE)) for error in errors)
        a, b, c = ((row[0] * x, row[1] * y, row[2] * z) for row in self._airframe.inertia)
        return scale(a, x), scale(b, y), scale(c, z)

    def jets(self, faults: list[JetFault], acted: Counter[str]) -> Jets:
        """Return the thrusters, with any main engine as the last."""
        airframe, jets = self._airframe, []
        thrusts, directions = Noise(self._seed, "thrusts"), Noise(self._seed, "directions")
        for each in filter(None, [*airframe.thrusters, airframe.main_engine]):
            share = max(self._scale, 0.0) * max(1.0 + thrusts.number(airframe.thrust_sigma), 0.0)
            way = rotated(each.direction, directions.vector(self._direction_sigma))
            thrust = share * each.thrust
            flow = thrust / (each.isp * STANDARD_GRAVITY)
            jets.append(Jet(self.arm(each.position), scale(way, thrust), flow))
        times = to_ns(airframe.min_pulse), to_ns(airframe.valve_closing)
        noise = Noise(self._seed, "pulses")
        return Jets(jets, *times, airframe.shortest_pulse_sigma, noise, faults, acted)
