"""What a scenario file may hold. docs/scenarios.md explains each key."""

from datetime import UTC, date, datetime, time
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import AfterValidator, BeforeValidator, Field, PrivateAttr, model_validator

from fsw.arguments import briefly
from fsw.guidance.planning.step import FASTEST_RATE, SLOWEST_RATE
from fsw.guidance.steps.sequence import MAX_STEPS
from fsw.plugins.registry import Plugins
from hil.orbits.times import parse_instant, to_datetime
from hil.scenario.craft import Chaser, Craft
from hil.scenario.dispersions import Dispersion, without_overlaps
from hil.scenario.fields import Length, Name, Positive
from hil.scenario.requirements import Requirements
from hil.scenario.steps import StepTable
from hil.scenario.table import KeyProblem, Table, lower_case
from hil.scenario.upsets import CommandEntry, FaultEntry, WireFaults

FORMAT = 1
ROLES = ("target", "chaser")
J2000 = datetime(2000, 1, 1, 11, 58, 55, 816000, tzinfo=UTC)


def _as_datetime(value: Any) -> Any:
    if isinstance(value, str):
        text = value.strip().upper().removesuffix("UTC").strip()
        try:
            return datetime.fromisoformat(text)
        except ValueError:
            return to_datetime(parse_instant(text))
    if isinstance(value, date) and not isinstance(value, datetime):
        return datetime.combine(value, time())
    return value


def _in_utc(value: datetime) -> datetime:
    if not 1900 <= value.year <= 2100:
        raise ValueError("must be between the years 1900 and 2100")
    return value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)


def _known_format(value: int) -> int:
    if value != FORMAT:
        raise ValueError(f"this release reads format {FORMAT}, not {briefly(value)}")
    return value


Epoch = Annotated[datetime, BeforeValidator(_as_datetime), AfterValidator(_in_utc)]
Rate = Annotated[float, Field(ge=SLOWEST_RATE, le=FASTEST_RATE)]
Speed = Annotated[float, Field(ge=0, le=1e4)]
Fraction = Annotated[float, Field(ge=0, le=1)]
Tilt = Annotated[float, Field(ge=0, le=90)]
Force = Annotated[Literal["j2", "drag", "sun", "moon", "earth", "srp"], lower_case]


class Schedule(Table):
    rate_hz: Rate = 10.0
    cruise_hz: Rate | None = None
    overrun: Annotated[Literal["skip", "catch_up", "safe"], lower_case] = "skip"
    overrun_limit: Annotated[int, Field(ge=1, le=1_000_000)] = 3


class Truth(Table):
    forces: list[Force] = Field(default=[])


class Errors(Table):
    initial_position_m: Length = 0.0
    initial_velocity_m_s: Speed = 0.0
    position_m: Length = 0.0
    velocity_m_s: Speed = 0.0
    position_per_range: Fraction = 0.0
    thrust_scale: Fraction = 0.0
    misalignment_deg: Tilt = 0.0
    pointing_deg: Tilt = 0.0


class Navigation(Errors):
    """An error key that is set here is what the flight code believes, in place of the truth."""

    source: Annotated[Literal["filter", "raw"], lower_case] = "filter"
    forces: list[Annotated[Literal["j2"], lower_case]] | None = None
    acceleration_m_s2: Fraction | None = None
    stale_s: Annotated[float, Field(ge=0, le=1e6)] = 2.0
    lost_s: Length = 300.0


class Safety(Table):
    keep_out_m: Positive = 200.0
    min_altitude_km: Length | None = None
    passive_hours: Annotated[float, Field(ge=0, le=720)] | None = None


class Template(NamedTuple):
    """The document that a scenario's draws are put into.

    It names orbit `files`, which lie in `folder`, only if a draw can change what they give.
    """

    document: dict[str, Any]
    folder: Path
    files: list[str]


class Scenario(Table):
    format: Annotated[int, AfterValidator(_known_format)]
    name: Name = "scenario"
    description: Annotated[str, Field(max_length=2000)] = ""
    epoch: Epoch = J2000
    body: Annotated[Literal["earth", "moon"], lower_case] = "earth"
    target: Craft
    chaser: Chaser
    schedule: Schedule = Schedule()
    truth: Truth = Truth()
    errors: Errors = Errors()
    navigation: Navigation = Navigation()
    safety: Safety = Safety()
    faults: WireFaults = WireFaults()
    fault: Annotated[list[FaultEntry], Field(max_length=1000)] = Field(default=[])
    command: Annotated[list[CommandEntry], Field(max_length=10_000)] = Field(default=[])
    step: Annotated[list[StepTable], Field(min_length=1, max_length=MAX_STEPS)]
    disperse: Annotated[
        list[Dispersion], Field(max_length=200), AfterValidator(without_overlaps)
    ] = Field(default=[])
    require: Requirements = Field(default={})
    _template: Template | None = PrivateAttr(default=None)
    # No key of the file: code comes only from whoever starts the program.
    _plugins: Plugins = PrivateAttr(default_factory=Plugins)

    @property
    def plugins(self) -> Plugins:
        """The plug-ins that it is flown with."""
        return self._plugins

    def with_plugins(self, plugins: Plugins) -> Self:
        copy = self.model_copy()
        copy._plugins = plugins
        return copy

    @property
    def template(self) -> Template | None:
        """None if it has no dispersions."""
        return self._template

    def with_template(self, template: Template) -> Self:
        copy = self.model_copy()
        copy._template = template
        return copy

    def has_files(self) -> bool:
        return bool(self.target.file or self.chaser.file)

    @model_validator(mode="after")
    def _has_possible_forces(self) -> Self:
        for force in self.truth.forces:
            if force == self.body or (force, self.body) == ("drag", "moon"):
                raise KeyProblem(
                    "truth.forces", f"{force} does not apply where body is {self.body}"
                )
        return self

    def believed_errors(self) -> Errors:
        overridden = self.navigation.model_fields_set & Errors.model_fields.keys()
        return self.errors.model_copy(update=self.navigation.model_dump(include=overridden))

    def resolved(self) -> dict[str, Any]:
        """Every key with its value, as a scenario file would hold it."""
        document = self.model_dump(exclude_none=True)
        for key in Errors.model_fields.keys() - self.navigation.model_fields_set:
            del document["navigation"][key]
        # Left out when empty, so that release 0.1.0 reads a scenario that needs nothing newer.
        for key in ("disperse", "require"):
            if not document[key]:
                del document[key]
        return document
