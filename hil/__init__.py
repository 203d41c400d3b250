"""The bench that flies `fsw` through a simulated world. Only `__all__` is public."""

from hil.api.flight_link import FlightLink
from hil.api.flying import Bench, run

__all__ = ["Bench", "FlightLink", "run"]
