"""Reads a vehicle file, in TOML or JSON, into the table that the flight computer is given."""

import json
import warnings
from pathlib import Path
from typing import Any

from fsw.arguments import briefly
from fsw.model.airframe import ENGINE_KEYS, KEYS, TABLES, THRUSTER_KEYS
from hil.errors import InputError, InputWarning
from hil.scenario.document import parse_document, with_integers_cut
from hil.scenario.table import KeyProblem, fold_keys
from hil.suggestion import suggestion
from hil.text import read_text

FORMAT = 1
_MOST_BYTES = 1_000_000
_FOLDER = Path(__file__).parent / "vehicles"
# A file may hold these for its reader. They change nothing.
_NOTES = ("name", "description", "frame", "authority", "allocation_vectors")
_THRUSTER_NOTES = ("id", "pod", "name")
_OWN_KEYS = [*(key.name for key in KEYS), "inertia_kg_m2", "thrusters", "main_engine", *TABLES]


def bundled_vehicles() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_FOLDER.glob("*.toml"))}


def read_vehicle(path: Path) -> dict[str, Any]:
    """Return a file's table, whose values are not yet checked. Raises InputError."""
    text = read_text(path, _MOST_BYTES)
    is_json = text.lstrip().startswith("{") or path.suffix.lower() == ".json"
    document = _parse_json(text, path) if is_json else parse_document(text, str(path))
    try:
        return vehicle_table(document)
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


def vehicle_table(document: object) -> dict[str, Any]:
    """Return a vehicle's keys in lower case, without its format and notes. Raises ValueError."""
    if isinstance(document, dict):
        # Before the other keys, since a later format may have new ones.
        version = next((document[key] for key in document if key.lower() == "format"), FORMAT)
        if version != FORMAT or isinstance(version, bool):
            raise ValueError(f"format: this release reads format {FORMAT}, not {briefly(version)}")
    table = _known(document, _OWN_KEYS, ("format", *_NOTES), "")
    for name, keys in {**TABLES, "main_engine": ENGINE_KEYS}.items():
        if name in table:
            table[name] = _known(table[name], [key.name for key in keys], ("name",), f"{name}.")
    if isinstance(thrusters := table.get("thrusters"), list):
        names = [key.name for key in THRUSTER_KEYS]
        table["thrusters"] = [
            _known(each, names, _THRUSTER_NOTES, f"thrusters.{index}.")
            for index, each in enumerate(thrusters)
        ]
        _warn_of_other_numbers(thrusters)
    return table


def _known(table: object, names: list[str], notes: tuple[str, ...], where: str) -> dict[str, Any]:
    if not isinstance(table, dict):
        what = where.rstrip(".") or "a vehicle"
        raise ValueError(f"{what} must be a table of keys, not {briefly(table)}")
    try:
        folded = fold_keys(table)
    except KeyProblem as problem:
        raise ValueError(f"{where}{problem.key}: {problem}") from None
    for key in folded:
        if key not in names and key not in notes:
            raise ValueError(f"{where}{key:.60}: unknown key; {suggestion(key, names)}")
    return {key: value for key, value in folded.items() if key in names and value is not None}


def _warn_of_other_numbers(thrusters: list[dict[str, Any]]) -> None:
    for index, thruster in enumerate(thrusters):
        if type(number := thruster.get("id")) is int and number != index:
            text = (
                f"thrusters.{index} has the id {briefly(number)}, but faults and results "
                "number thrusters by their place in the list, from 0"
            )
            warnings.warn(text, InputWarning, stacklevel=1)
            return


def _parse_json(text: str, path: Path) -> object:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        table: dict[str, Any] = {}
        for key, value in pairs:
            if key in table:
                raise InputError(f"{path}: {key:.60} is given twice in one table")
            table[key] = value
        return table

    try:
        return json.loads(with_integers_cut(text), object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        near = text[max(error.pos - 20, 0) : error.pos + 20].strip()
        raise InputError(f"{path} is not valid JSON: {error}, near {near!r}") from None
    except RecursionError:
        raise InputError(f"{path} is nested too deeply") from None
