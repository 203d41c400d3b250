"""Reads a scenario and checks everything about it that can be checked before it flies."""

import re
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from fsw.arguments import briefly
from fsw.computer.computer import FlightComputer
from fsw.guidance.steps.sequence import flatten
from fsw.plugins.registry import Plugins
from hil.errors import InputError
from hil.scenario.bundle import locate
from hil.scenario.document import parse_document
from hil.scenario.length import check_length
from hil.scenario.overrides import apply_override
from hil.scenario.schema import Scenario
from hil.scenario.start import initial_states
from hil.scenario.table import KeyProblem
from hil.scenario.uplink import as_uplinked
from hil.suggestion import suggestion
from hil.text import read_text

MAX_SCENARIO_BYTES = 1_000_000
_MOST_PROBLEMS = 10


def load_scenario(
    source: str | Path, overrides: Sequence[str] = (), plugins: Plugins | None = None
) -> Scenario:
    """Read a file or a bundled scenario. It keeps those of the plug-ins that it uses."""
    path = locate(source)
    is_bundled = path != Path(source)
    folder = Path() if is_bundled else path.parent
    document = parse_document(read_text(path, MAX_SCENARIO_BYTES), str(source))
    for assignment in overrides:
        apply_override(document, assignment, folder)
    if "name" not in map(str.lower, document):
        document["name"] = path.stem[:200]
    return check_scenario(document, str(source), folder, plugins)


def load_stored_scenario(folder: Path, plugins: Plugins) -> Scenario:
    """Read a result folder's scenario, to look at and not to fly. It may then be of any length."""
    path = folder / "scenario.toml"
    document = parse_document(read_text(path, MAX_SCENARIO_BYTES), str(path))
    return check_scenario(document, str(path), folder, plugins, to_fly=False)


def check_scenario(
    document: dict[str, Any],
    source: str,
    folder: Path = Path(),
    plugins: Plugins | None = None,
    *,
    to_fly: bool = True,
) -> Scenario:
    """Check a scenario's keys and values. Its orbit files are looked for in `folder`."""
    loaded = plugins or Plugins()
    try:
        scenario = Scenario.model_validate(document, context=loaded.kinds)
        if scenario.target.file or scenario.chaser.file:
            from hil.scenario.files import with_files_read

            scenario = with_files_read(scenario, folder)
        initial_states(scenario)
        scenario = scenario.with_plugins(loaded.used_by(flatten(scenario.step, loaded.kinds)))
        config = as_uplinked(scenario)
        if to_fly:
            check_length(scenario, config)
        FlightComputer(config, time.monotonic_ns)  # refuses a schedule that does not fit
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
    elif problem["type"] == "literal_error" and isinstance(problem["input"], str):
        choices = re.findall("'(.*?)'", problem["ctx"]["expected"])
        text = f"unknown choice {problem['input']!r:.60}; {suggestion(problem['input'], choices)}"
    elif problem["type"] == "float_type" and type(problem["input"]) is int:
        text = f"is out of range (got {briefly(problem['input'])})"
    elif problem["type"] == "model_type":
        text = f"must be a table, not {briefly(problem['input'])}"
    else:
        text = f"{problem['msg'].replace('Input should', 'must')} (got {briefly(problem['input'])})"
    return f"{'.'.join(keys)}: {text}"
