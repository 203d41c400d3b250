"""What can go wrong, as records. fsw/safety/responses.py has what is done about each."""

from typing import Final


class FaultCode:
    """One thing that can go wrong: the part that it is in, and its name there."""

    def __init__(self, source: str, name: str) -> None:
        self.source: Final = source
        self.name: Final = name


class Fault:
    """A report of a fault. `persistence` counts the checks in a row that have found it."""

    def __init__(self, code: FaultCode, detail: str, persistence: int = 1) -> None:
        self.code: Final = code
        self.detail: Final = detail
        self.persistence: Final = persistence


NO_MEASUREMENT: Final = FaultCode("sensor", "missing")
BAD_MEASUREMENT: Final = FaultCode("sensor", "invalid")
OUTLIER: Final = FaultCode("sensor", "outlier")
CONTRADICTION: Final = FaultCode("sensor", "contradiction")
SENSOR_JUMP: Final = FaultCode("sensor", "jump")
SENSOR_BLAMED: Final = FaultCode("sensor", "wrong")
SENSOR_LOST: Final = FaultCode("sensor", "lost")
DISAGREEMENT: Final = FaultCode("sensor", "disagreement")
FILTER_RESTART: Final = FaultCode("navigation", "restart")
STALE: Final = FaultCode("navigation", "stale")
UNCERTAIN: Final = FaultCode("navigation", "uncertain")
LOST: Final = FaultCode("navigation", "lost")
WEAK_THRUSTER: Final = FaultCode("thruster", "weak")
DEAD_THRUSTER: Final = FaultCode("thruster", "dead")
FAILED_THRUSTER: Final = FaultCode("vehicle", "thruster")
CHANGED_THRUST: Final = FaultCode("vehicle", "thrust")
FAILED_ENGINE: Final = FaultCode("vehicle", "engine")
LOST_AXIS: Final = FaultCode("vehicle", "axis")
NO_THRUST: Final = FaultCode("vehicle", "dead")
POOR_ATTITUDE: Final = FaultCode("attitude", "uncertain")
NO_ATTITUDE: Final = FaultCode("attitude", "lost")
LATE_FRAME: Final = FaultCode("executive", "late")
OVERRUNS: Final = FaultCode("executive", "overruns")
STUCK_TASK: Final = FaultCode("task", "stuck")
CRASHED_TASK: Final = FaultCode("task", "crash")
HOLD_EXPIRED: Final = FaultCode("hold", "expired")
HOLD_FUEL: Final = FaultCode("hold", "fuel")
NO_STANDBY: Final = FaultCode("standby", "unsure")
