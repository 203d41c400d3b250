"""The schema of the target and the chaser."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, PlainValidator, WithJsonSchema, model_validator

from fsw.arguments import briefly
from hil.scenario.fields import Exactly, Length, Name, Positive, means
from hil.scenario.table import KeyProblem, Table

Angle = Annotated[float, Field(ge=-720, le=720)]


def _number_as_text(value: Any) -> Any:
    return str(value) if type(value) is int and abs(value) < 10**200 else value


ObjectName = Annotated[
    Name,
    BeforeValidator(_number_as_text),
    WithJsonSchema({"type": ["string", "integer"], "maxLength": 200}),
]


def _name_or_table(value: Any) -> Any:
    if not isinstance(value, dict) and not (isinstance(value, str) and 0 < len(value) <= 1000):
        raise ValueError(f"must be a vehicle's name, its file or its table, not {briefly(value)}")
    return value


VehicleSource = Annotated[
    Any,
    PlainValidator(_name_or_table),
    WithJsonSchema({"type": ["string", "object"], "examples": ["servicer"]}),
]
# With a vehicle, these stand in for its own figures, but only where the scenario gives them.
OVERRIDING_KEYS = ("mass_kg", "fuel_kg", "thrust_n", "isp_s", "min_pulse_s")


class Elements(Table):
    a_km: Annotated[float, Field(ge=-1e7, le=1e7)] = means(
        "the semi-major axis, negative for a hyperbola"
    )
    e: Annotated[float, Field(ge=0, le=1e3)] = means("the eccentricity", 0.0)
    i_deg: Annotated[float, Field(ge=0, le=180)] = means("the inclination", 0.0)
    raan_deg: Angle = means("the right ascension of the ascending node", 0.0)
    argp_deg: Angle = means("the argument of periapsis", 0.0)
    nu_deg: Angle = means("the true anomaly", 0.0)


class InertialState(Table):
    r_km: Annotated[list[float], Exactly(3, 1e7)] = means("the inertial position")
    v_km_s: Annotated[list[float], Exactly(3, 100)] = means("the inertial velocity")


class RelativeState(Table):
    r_m: Annotated[list[float], Exactly(3, 1e10)] = means(
        "the position in VVLH: x along-track, y against the orbit normal, z down"
    )
    v_m_s: Annotated[list[float], Exactly(3, 1e5)] = means(
        "the velocity, as measured in the rotating VVLH axes", [0.0, 0.0, 0.0]
    )


class Craft(Table):
    elements: Elements | None = means("the orbit, as classical elements at the epoch", None)
    state: InertialState | None = means("the orbit, as an inertial state at the epoch", None)
    file: Annotated[str, Field(min_length=1, max_length=1000)] | None = means(
        "the orbit, from an orbit file", None
    )
    object: ObjectName | None = means(
        "which object of the file, if it has several: a name, designator or catalogue number", None
    )
    name: Name | None = means("its name in the OEM and OPM that a run writes", None)
    object_id: Name | None = means("its designator in the OEM and OPM that a run writes", None)
    mass_kg: Positive = means("its mass", 1000.0)
    area_m2: Length = means("its cross-section, for drag and light pressure", 4.0)
    drag_coefficient: Annotated[float, Field(ge=0, le=10)] = means("its drag coefficient", 2.2)
    reflectivity: Annotated[float, Field(ge=0, le=2)] = means(
        "its coefficient of light pressure", 1.3
    )

    @classmethod
    def orbit_keys(cls) -> list[str]:
        """The keys that give an orbit, of which it has exactly one."""
        return [way for way in ("elements", "state", "file", "relative") if way in cls.model_fields]

    @model_validator(mode="after")
    def _has_one_orbit(self) -> Self:
        ways = self.orbit_keys()
        if sum(getattr(self, way) is not None for way in ways) != 1:
            raise ValueError(f"give exactly one of {', '.join(ways)}")
        if self.object is not None and self.file is None:
            raise KeyProblem("object", "picks one object of a file, and there is no file")
        return self


class Port(Table):
    r_m: Annotated[list[float], Exactly(3, 1e3)] = means(
        "where it is, in the target's axes, which nominally lie along VVLH"
    )
    axis: Annotated[list[float], Exactly(3, 1e3)] = means("the way that it faces, outward")

    @model_validator(mode="after")
    def _has_a_direction(self) -> Self:
        if max(map(abs, self.axis)) < 1e-9:
            raise KeyProblem("axis", "must not be zero")
        return self


class Target(Craft):
    port: Port | None = means("its docking port", None)
    rock_deg: Annotated[float, Field(ge=0, le=45)] | None = means(
        "how far it swings each way about each of its axes; default: 0", None
    )
    rock_period_s: Annotated[float, Field(ge=1, le=1e6)] | None = means(
        "the period of that swing; default: 200", None
    )


class Chaser(Craft):
    vehicle: VehicleSource | None = means(
        "its body and thrusters: servicer, a vehicle file or its table; default: a point mass", None
    )
    relative: RelativeState | None = means("the orbit, as a state relative to the target", None)
    mass_kg: Positive = means("its mass, which includes the fuel", 500.0)
    fuel_kg: Annotated[float, Field(ge=0)] = means("the fuel on board", 50.0)
    thrust_n: Annotated[float, Field(ge=1e-6, le=1e8)] = means(
        "the thruster's force, or that of a vehicle's main engine", 20.0
    )
    isp_s: Annotated[float, Field(ge=1, le=1e6)] = means("the thruster's specific impulse", 290.0)
    min_pulse_s: Annotated[float, Field(ge=0, le=60)] = means("the shortest burn", 0.02)

    @model_validator(mode="after")
    def _has_dry_mass(self) -> Self:
        if self.vehicle is None and self.fuel_kg > 0.999 * self.mass_kg:
            raise ValueError(
                f"fuel_kg ({self.fuel_kg:g}) must be less than mass_kg ({self.mass_kg:g}), "
                "which includes it"
            )
        return self
