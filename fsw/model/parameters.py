"""The facts that every planner and safety rule works with. A change makes a new set of them."""

from typing import Final

from fsw.astro.bodies import Body
from fsw.model.uncertainty import ErrorModel
from fsw.model.vehicle import Vehicle

# The keep-out's radius is at least the distance flown in this time.
_KEEP_OUT_SECONDS: Final = 0.5


class Limits:
    """What the safety rules hold a path to.

    keep_out      the least radius of the keep-out, in metres
    min_altitude  the altitude floor, in metres
    passive_time  the seconds for which a dead thruster must leave the chaser clear; 0: no check
    """

    def __init__(self, keep_out: float, min_altitude: float, passive_time: float) -> None:
        self.keep_out: Final = keep_out
        self.min_altitude: Final = min_altitude
        self.passive_time: Final = passive_time

    def keep_out_at(self, relative_speed: float) -> float:
        return max(self.keep_out, _KEEP_OUT_SECONDS * relative_speed)


class Parameters:
    """The body, the vehicle, its errors and its limits.

    `epoch` is in seconds of UTC since 2000-01-01 12:00, not counting leap seconds.
    """

    def __init__(
        self, epoch: float, body: Body, vehicle: Vehicle, errors: ErrorModel, limits: Limits
    ) -> None:
        self.epoch: Final = epoch
        self.body: Final = body
        self.vehicle: Final = vehicle
        self.errors: Final = errors
        self.limits: Final = limits
