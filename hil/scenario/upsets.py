"""The schema of what a scenario does to a run in mid-flight: faults and commands."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from fsw.model.airframe import MOST_THRUSTERS
from fsw.model.settings import FARTHEST
from fsw.tasks.config import SETTABLE
from hil.scenario.fields import Exactly, means
from hil.scenario.table import KeyProblem, Table, lower_case
from hil.suggestion import suggestion

Chance = Annotated[float, Field(ge=0, le=1)]
Moment = Annotated[float, Field(ge=0, le=1e9)]
FaultSpeed = Annotated[float, Field(gt=0, le=1e4)]

# What each kind of fault needs, and what else it may have.
FAULT_KEYS = {
    "outage": ([], ["duration_s"]),
    "sensor_dropout": ([], ["duration_s", "sensor"]),
    "sensor_stuck": ([], ["duration_s", "sensor"]),
    "sensor_nan": ([], ["duration_s", "sensor"]),
    "sensor_bias": (["size_m"], ["duration_s", "sensor"]),
    "sensor_outlier": (["size_m", "duration_s"], ["sensor"]),
    "sensor_drift": (["rate_m_s"], ["duration_s", "sensor"]),
    "sensor_velocity_bias": (["size_m_s"], ["duration_s", "sensor"]),
    "thruster_weak": (["share"], ["duration_s", "thruster"]),
    "thruster_dead": ([], ["duration_s", "thruster"]),
    "thruster_stuck_on": (["thruster"], ["duration_s"]),
    "overrun": (["duration_s"], ["task"]),
    "restart": ([], []),
    "task_crash": ([], ["task"]),
    "target_manoeuvre": (["dv_m_s"], []),
}


class WireFaults(Table):
    bit_error_rate: Annotated[float, Field(ge=0, le=0.5)] = means(
        "the chance that a bit is flipped", 0.0
    )
    packet_loss: Chance = means("the chance that a packet is lost", 0.0)
    duplication: Chance = means("the chance that a packet comes twice", 0.0)
    delay_s: Annotated[float, Field(ge=0, le=10)] = means("the delay, each way", 0.0)


class FaultEntry(Table):
    kind: Annotated[str, lower_case] = means("what goes wrong")
    at_s: Moment = means("when it begins")
    duration_s: Annotated[float, Field(gt=0, le=1e9)] | None = means(
        "how long it lasts; where it may be left out, to the end", None
    )
    size_m: Annotated[float, Field(gt=0, le=1e9)] | None = means(
        "how far off the measured position is", None
    )
    rate_m_s: FaultSpeed | None = means("how fast the measured range grows too long", None)
    size_m_s: FaultSpeed | None = means("how far off the measured velocity is", None)
    dv_m_s: Annotated[list[float], Exactly(3, 1e4)] | None = means(
        "the target's impulse, in VVLH", None
    )
    share: Annotated[float, Field(gt=0, lt=1)] | None = means(
        "the share of the thrust that is left", None
    )
    task: str | None = means("the task that overruns or crashes; default: navigation", None)
    sensor: str | None = means("the name of the sensor that has it; default: every sensor", None)
    thruster: Annotated[int, Field(ge=0, le=MOST_THRUSTERS)] | None = means(
        "which of a vehicle's thrusters has it, from 0, with a main engine last; default: all", None
    )

    @model_validator(mode="after")
    def _suits_its_kind(self) -> Self:
        if self.kind not in FAULT_KEYS:
            raise KeyProblem(
                "kind", f"unknown kind {self.kind!r}; {suggestion(self.kind, FAULT_KEYS)}"
            )
        needed, optional = FAULT_KEYS[self.kind]
        for key in (
            name for name, field in FaultEntry.model_fields.items() if not field.is_required()
        ):
            if key in needed and getattr(self, key) is None:
                raise KeyProblem(key, f"is required for {self.kind}")
            if key not in needed + optional and getattr(self, key) is not None:
                raise KeyProblem(key, f"does not apply to {self.kind}")
        return self


class CommandEntry(Table):
    at_s: Moment = means("when it is sent")
    do: Annotated[Literal["hold", "resume", "retreat", "abort", "set"], lower_case] = means(
        "what it asks for"
    )
    name: Annotated[str, lower_case] | None = means("the setting that set changes", None)
    # Only what no setting could take. The flight computer answers for each one's own limits.
    value: Annotated[float, Field(ge=-FARTHEST, le=FARTHEST)] | None = means(
        "the value that set gives it", None
    )

    @model_validator(mode="after")
    def _suits_its_action(self) -> Self:
        for key in ("name", "value"):
            if (getattr(self, key) is None) == (self.do == "set"):
                raise KeyProblem(key, "is required for set, and only for set")
        if self.name is not None and self.name not in SETTABLE:
            raise KeyProblem(
                "name", f"{self.name} cannot be set; {suggestion(self.name, SETTABLE)}"
            )
        return self
