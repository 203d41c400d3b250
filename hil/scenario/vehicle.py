"""A scenario's vehicle: its file, with the figures that the scenario gives in place of its own."""

import copy
from functools import cache
from pathlib import Path
from typing import Any

from fsw.control.authority import require_six_axes
from fsw.model.airframe import Airframe, read_airframe
from hil.errors import InputError
from hil.scenario.craft import Chaser
from hil.scenario.keys import set_key, split_key, value_at
from hil.scenario.named_files import found_file
from hil.scenario.schema import Scenario
from hil.scenario.vehicle_file import bundled_vehicles, read_vehicle, vehicle_table

KEY = "chaser.vehicle"
_SHARED_KEYS = ("mass_kg", "fuel_kg", "isp_s", "min_pulse_s")


@cache
def _bundled(name: str) -> dict[str, Any] | None:
    path = bundled_vehicles().get(name.lower())
    return None if path is None else read_vehicle(path)


def is_vehicle_file(source: object) -> bool:
    return isinstance(source, str) and _bundled(source) is None


def _table_of(source: Any, folder: Path) -> dict[str, Any]:
    """Return a copy of a bundled vehicle's table, a file's or a given one. Raises ValueError."""
    if not isinstance(source, str):
        return vehicle_table(source)
    if (table := _bundled(source)) is not None:
        return copy.deepcopy(table)
    try:
        path = found_file(folder, source)
    except (OSError, ValueError) as error:
        names = ", ".join(bundled_vehicles())
        raise ValueError(f"{source}: {error}; the bundled vehicle is {names}") from None
    return read_vehicle(path)


def open_vehicle(document: dict[str, Any], key: str, folder: Path) -> None:
    """If a key lies inside the vehicle that a document only names, put its table there."""
    source = value_at(document, KEY)
    if isinstance(source, str) and ".".join(split_key(key)).startswith(f"{KEY}."):
        try:
            set_key(document, KEY, _table_of(source, folder))
        except ValueError as error:
            raise InputError(f"{KEY}: {error}") from None


def uplinked_vehicle(chaser: Chaser) -> dict[str, Any]:
    """Return the table of a chaser whose vehicle has been read, as it is flown."""
    table = _table_of(chaser.vehicle, Path())
    given = chaser.model_dump(include=chaser.model_fields_set & {*_SHARED_KEYS, "thrust_n"})
    if "thrust_n" in given:
        along_x = {"position_m": [0.0, 0.0, 0.0], "direction": [1.0, 0.0, 0.0]}
        table.setdefault("main_engine", along_x)["thrust_n"] = given.pop("thrust_n")
    if "isp_s" in given:
        table.get("main_engine", {}).pop("isp_s", None)
    return table | given


def airframe_of(scenario: Scenario) -> Airframe | None:
    """Return the vehicle of a scenario that has been loaded, or None for a point mass."""
    chaser = scenario.chaser
    return None if chaser.vehicle is None else read_airframe(uplinked_vehicle(chaser))


def with_vehicle_read(scenario: Scenario, folder: Path) -> Scenario:
    """Check a scenario's vehicle, and put a table in place of its file, so that it stands alone.

    The chaser's keys get the vehicle's figures, but still do not count as given.
    """
    chaser, source = scenario.chaser, scenario.chaser.vehicle
    where = f"{KEY}: "
    try:
        if not isinstance(source, str) or is_vehicle_file(source):
            chaser = chaser.model_copy(update={"vehicle": _table_of(source, folder)})
        where += f"{source}: " if isinstance(source, str) else ""
        airframe = read_airframe(uplinked_vehicle(chaser))
        require_six_axes(airframe)
    except ValueError as error:
        raise InputError(f"{where}{error}") from None
    _check_faults(scenario, airframe)
    figures = (airframe.mass, airframe.fuel, airframe.isp, airframe.min_pulse)
    values = dict(chaser) | dict(zip(_SHARED_KEYS, figures, strict=True))
    chaser = Chaser.model_construct(set(chaser.model_fields_set), **values)
    return scenario.model_copy(update={"chaser": chaser})


def _check_faults(scenario: Scenario, airframe: Airframe) -> None:
    count = len(airframe.thrusters)
    has_engine = airframe.main_engine is not None
    for index, fault in enumerate(scenario.fault):
        if fault.thruster is not None and fault.thruster >= count + has_engine:
            engine = f", and its main engine is {count}" * has_engine
            raise InputError(
                f"fault.{index}.thruster: the vehicle has thrusters 0 to {count - 1}{engine}, "
                f"not {fault.thruster}"
            )
