"""The bench that flies `fsw` through a simulated world. Only `__all__` is public."""

from hil.api import Bench, run
from hil.flight_link import FlightLink

__all__ = ["Bench", "FlightLink", "run"]
