"""Reads a scenario and checks everything about it that can be checked before it flies."""

import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from fsw.computer import FlightComputer
from fsw.config import parse_config
from hil.errors import InputError
from hil.scenario.bundle import locate
from hil.scenario.orbits import initial_states
from hil.scenario.overrides import apply_override
from hil.scenario.schema import Scenario
from hil.scenario.table import KeyProblem
from hil.scenario.text import read_text
from hil.scenario.uplink import flight_configuration

MAX_SCENARIO_BYTES = 1_000_000
_MOST_PROBLEMS = 10


def load_scenario(source: str | Path, overrides: Sequence[str] = ()) -> Scenario:
    path = locate(source)
    text = read_text(path, MAX_SCENARIO_BYTES)
    try:
        document = tomllib.loads(text)
    except ValueError as error:
        raise InputError(f"{source} is not valid TOML: {error}") from None
    except RecursionError:
        raise InputError(f"{source} is nested too deeply") from None
    for assignment in overrides:
        apply_override(document, assignment)
    if "name" not in map(str.lower, document):
        document["name"] = path.stem
    return check_scenario(document, str(source))


def check_scenario(document: dict[str, Any], source: str) -> Scenario:
    try:
        scenario = Scenario.model_validate(document)
        initial_states(scenario)
        FlightComputer(parse_config(flight_configuration(scenario)), int)
    except ValidationError as error:
        problems = [f"{source}: {_describe(each)}" for each in error.errors()[:_MOST_PROBLEMS]]
        raise InputError("\n".join(problems)) from None
    except RecursionError:
        raise InputError(f"{source} is nested too deeply") from None
    except ValueError as error:
        raise InputError(f"{source}: {error}") from None
    return scenario


def _describe(problem: ErrorDetails) -> str:
    keys = [str(key) for key in problem["loc"]]
    cause = problem.get("ctx", {}).get("error")
    if isinstance(cause, KeyProblem):
        keys.append(cause.key)
    if cause is not None:
        text = str(cause)
    elif problem["type"] == "missing":
        text = "is required"
    elif problem["type"] == "model_type":
        text = f"must be a table, not {problem['input']!r:.60}"
    else:
        text = f"{problem['msg'].replace('Input should', 'must')} (got {problem['input']!r:.60})"
    return f"{'.'.join(keys)}: {text}"
