"""The one table of responses to faults. `make docs` writes it into docs/faults.md."""

from typing import Final

from fsw.model import faults
from fsw.model.faults import Fault, FaultCode

# What is done, from the mildest.
WAIT: Final = 0
REPORT: Final = 1
ESCAPE: Final = 2
ESCAPE_AND_GO_SAFE: Final = 3
GO_SAFE: Final = 4
ACTION_WORDS: Final = {
    REPORT: "Report it, and fly on",
    ESCAPE: "Escape",
    ESCAPE_AND_GO_SAFE: "Escape on the propagated state, and go safe",
    GO_SAFE: "Go safe, and leave the standby burn to fire",
}


class Response:
    """The action that a fault gets, once so many checks in a row have found it."""

    def __init__(self, code: FaultCode, action: int, meaning: str, persistence: int = 1) -> None:
        self.code: Final = code
        self.action: Final = action
        self.meaning: Final = meaning
        self.persistence: Final = persistence


RESPONSES: Final = [
    Response(faults.NO_MEASUREMENT, REPORT, "A frame has no measurement"),
    Response(faults.BAD_MEASUREMENT, REPORT, "One is not a number, repeats the last, or is late"),
    Response(faults.OUTLIER, REPORT, "One is over 5 sigma from the prediction"),
    Response(
        faults.CONTRADICTION,
        REPORT,
        "Positions and velocities tell different stories, so neither is used",
        persistence=3,
    ),
    Response(faults.FILTER_RESTART, REPORT, "They tell one story, and the filter restarts from it"),
    Response(faults.SENSOR_JUMP, REPORT, "A listed sensor's measurements leap, and are not used"),
    Response(faults.SENSOR_BLAMED, REPORT, "One runs away from another, and is shut out"),
    Response(faults.SENSOR_LOST, REPORT, "One gives nothing usable where it should see"),
    Response(faults.DISAGREEMENT, ESCAPE, "Two differ by 5 sigma, and neither can be blamed"),
    Response(faults.STALE, REPORT, "None was used for `navigation.stale_s` and 4.5 frames"),
    Response(
        faults.UNCERTAIN,
        ESCAPE_AND_GO_SAFE,
        "It is stale or a sensor is lost, and in a minute 3 sigma would be a third of the room",
    ),
    Response(faults.LOST, ESCAPE_AND_GO_SAFE, "None was used for `navigation.lost_s`"),
    # Once could be a command that was lost on the wire.
    Response(faults.WEAK_THRUSTER, REPORT, "Under 85% of the usual fuel flows", persistence=2),
    Response(faults.DEAD_THRUSTER, GO_SAFE, "Under 10% of the nominal fuel flows", persistence=2),
    Response(faults.FAILED_THRUSTER, REPORT, "One thruster is dead or stuck on, and is shut off"),
    Response(
        faults.CHANGED_THRUST, REPORT, "One, or all, give another thrust, which is allowed for"
    ),
    Response(faults.FAILED_ENGINE, ESCAPE, "The main engine is dead or stuck on, and is shut off"),
    Response(faults.LOST_AXIS, ESCAPE_AND_GO_SAFE, "The rest cannot control all six axes"),
    Response(faults.NO_THRUST, GO_SAFE, "No thruster answers"),
    Response(faults.POOR_ATTITUDE, ESCAPE_AND_GO_SAFE, "3 sigma of it is over 5 degrees"),
    Response(faults.NO_ATTITUDE, GO_SAFE, "The inertial sensors have given none for 30 s"),
    Response(faults.LATE_FRAME, REPORT, "A frame overran or was skipped, in real time"),
    Response(faults.OVERRUNS, GO_SAFE, "`schedule.overrun` is `safe`, and its limit is reached"),
    Response(faults.STUCK_TASK, GO_SAFE, "Guidance or the gate is silent for too long"),
    Response(faults.CRASHED_TASK, GO_SAFE, "A built-in task raises"),
    Response(faults.HOLD_EXPIRED, ESCAPE, "A hold has lasted `safety.hold_s`"),
    Response(faults.HOLD_FUEL, ESCAPE, "A hold has used 80% of the fuel that it began with"),
    Response(faults.NO_STANDBY, REPORT, "Neither a coast nor any one burn would stay clear"),
]
_BY_CODE: Final = {response.code: response for response in RESPONSES}


def action_for(fault: Fault) -> int:
    response = _BY_CODE[fault.code]
    return response.action if fault.persistence >= response.persistence else WAIT
