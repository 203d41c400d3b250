"""The fixed facts that every planner and safety rule works with."""

from typing import Final

from fsw.astro.bodies import Body
from fsw.model.uncertainty import ErrorModel
from fsw.model.vehicle import Vehicle

_KEEP_OUT_SECONDS: Final = 0.5


class Limits:
    def __init__(self, keep_out: float, min_altitude: float, passive_time: float) -> None:
        self.keep_out = keep_out
        self.min_altitude = min_altitude
        self.passive_time: Final = passive_time

    def keep_out_at(self, relative_speed: float) -> float:
        return max(self.keep_out, _KEEP_OUT_SECONDS * relative_speed)


class Parameters:
    """`epoch` is in seconds of UTC since 2000-01-01 12:00, not counting leap seconds."""

    def __init__(
        self, epoch: float, body: Body, vehicle: Vehicle, errors: ErrorModel, limits: Limits
    ) -> None:
        self.epoch: Final = epoch
        self.body: Final = body
        self.vehicle: Final = vehicle
        self.errors: Final = errors
        self.limits: Final = limits
