"""The schema of the target and the chaser."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from hil.scenario.fields import Length, Name, Positive
from hil.scenario.table import KeyProblem, Table

Angle = Annotated[float, Field(ge=-720, le=720)]


def _number_as_text(value: Any) -> Any:
    return str(value) if type(value) is int and abs(value) < 10**200 else value


def _triple(limit: float) -> Any:
    def check(value: list[float]) -> list[float]:
        if len(value) != 3:
            raise ValueError(f"must be three numbers, not {len(value)}")
        if max(map(abs, value)) > limit:
            raise ValueError(f"must have no number larger than {limit:g}")
        return value

    return AfterValidator(check)


class Elements(Table):
    a_km: Annotated[float, Field(ge=-1e7, le=1e7)]
    e: Annotated[float, Field(ge=0, le=1e3)] = 0.0
    i_deg: Annotated[float, Field(ge=0, le=180)] = 0.0
    raan_deg: Angle = 0.0
    argp_deg: Angle = 0.0
    nu_deg: Angle = 0.0


class InertialState(Table):
    r_km: Annotated[list[float], _triple(1e7)]
    v_km_s: Annotated[list[float], _triple(100)]


class RelativeState(Table):
    r_m: Annotated[list[float], _triple(1e10)]
    v_m_s: Annotated[list[float], _triple(1e5)] = Field(default=[0.0, 0.0, 0.0])


class Craft(Table):
    elements: Elements | None = None
    state: InertialState | None = None
    file: Annotated[str, Field(min_length=1, max_length=1000)] | None = None
    object: Annotated[Name, BeforeValidator(_number_as_text)] | None = None
    name: Name | None = None
    object_id: Name | None = None
    mass_kg: Positive = 1000.0
    area_m2: Length = 4.0
    drag_coefficient: Annotated[float, Field(ge=0, le=10)] = 2.2
    reflectivity: Annotated[float, Field(ge=0, le=2)] = 1.3

    @model_validator(mode="after")
    def _has_one_orbit(self) -> Self:
        ways = [
            way
            for way in ("elements", "state", "file", "relative")
            if way in type(self).model_fields
        ]
        if sum(getattr(self, way) is not None for way in ways) != 1:
            raise ValueError(f"give exactly one of {', '.join(ways)}")
        if self.object is not None and self.file is None:
            raise KeyProblem("object", "picks one object of a file, and there is no file")
        return self


class Chaser(Craft):
    relative: RelativeState | None = None
    mass_kg: Positive = 500.0
    fuel_kg: Annotated[float, Field(ge=0)] = 50.0
    thrust_n: Annotated[float, Field(ge=1e-6, le=1e8)] = 20.0
    isp_s: Annotated[float, Field(ge=1, le=1e6)] = 290.0
    min_pulse_s: Annotated[float, Field(ge=0, le=60)] = 0.02

    @model_validator(mode="after")
    def _has_dry_mass(self) -> Self:
        if self.fuel_kg > 0.999 * self.mass_kg:
            raise ValueError(
                f"fuel_kg ({self.fuel_kg:g}) must be less than mass_kg ({self.mass_kg:g}), "
                "which includes it"
            )
        return self
