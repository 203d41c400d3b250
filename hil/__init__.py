"""The bench that flies `fsw` through a simulated world. Only `__all__` is public."""

from hil.api.campaigns import montecarlo
from hil.api.flight_link import FlightLink
from hil.api.flying import Bench, run
from hil.api.loading import load
from hil.api.planning import plan
from hil.api.results import CampaignResult, FaultsResult, PlanResult, RunResult, SweepResult

__all__ = [
    "Bench",
    "CampaignResult",
    "FaultsResult",
    "FlightLink",
    "PlanResult",
    "RunResult",
    "SweepResult",
    "load",
    "montecarlo",
    "plan",
    "run",
]
