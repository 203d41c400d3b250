"""Reads a scenario and checks everything about it that can be checked before it flies."""

import os
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fsw.computer.computer import FlightComputer
from fsw.guidance.steps.sequence import flatten
from fsw.plugins.registry import Plugins
from hil.errors import InputError
from hil.scenario.bundle import locate
from hil.scenario.document import as_document, parse_document
from hil.scenario.handover import check_prior
from hil.scenario.keys import value_at
from hil.scenario.length import check_length
from hil.scenario.overrides import Overrides, apply_overrides
from hil.scenario.problems import validated
from hil.scenario.schema import Scenario
from hil.scenario.start import check_apart, initial_states
from hil.scenario.template import template_of
from hil.scenario.uplink import as_uplinked
from hil.scenario.vehicle import with_vehicle_read
from hil.text import read_text

MAX_SCENARIO_BYTES = 1_000_000
# What a dict that names no format means, in this release and every later one.
_FORMAT_OF_A_DICT = 1


def load_scenario(
    source: str | os.PathLike[str] | Mapping[str, Any],
    overrides: Overrides = (),
    plugins: Plugins | None = None,
) -> Scenario:
    """Read a file, a bundled scenario or a dict. It keeps those of the plug-ins that it uses."""

    def with_defaults(document: dict[str, Any]) -> dict[str, Any]:
        try:
            return validated(document, plugins or Plugins()).resolved()
        except (InputError, RecursionError):
            return document

    if isinstance(source, Mapping):
        label, name, folder = "scenario", "scenario", Path()
        document = as_document(source, label)
        if value_at(document, "format") is None:
            document["format"] = _FORMAT_OF_A_DICT
    else:
        label = os.fspath(source)
        path = locate(label)
        is_bundled = path != Path(label)
        name, folder = path.stem[:200], Path() if is_bundled else path.parent
        document = parse_document(read_text(path, MAX_SCENARIO_BYTES), label)
    apply_overrides(document, overrides, folder, with_defaults)
    if value_at(document, "name") is None:
        document["name"] = name
    return check_scenario(document, label, folder, plugins)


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
    """Check a scenario's values and its dispersions. Its files are looked for in `folder`."""
    loaded = plugins or Plugins()
    try:
        scenario = check_values(document, folder, loaded, to_fly=to_fly)
        if not scenario.disperse or not to_fly:
            return scenario
        template, variants = template_of(document, scenario, folder, loaded)
        steps = [
            step for each in (scenario, *variants) for step in flatten(each.step, loaded.kinds)
        ]
        return scenario.with_plugins(loaded.used_by(steps)).with_template(template)
    except RecursionError:
        raise InputError(f"{source} is nested too deeply") from None
    except ValueError as error:
        raise InputError(
            "\n".join(f"{source}: {line}" for line in str(error).split("\n"))
        ) from None


def check_values(
    document: dict[str, Any], folder: Path, plugins: Plugins, *, to_fly: bool = True
) -> Scenario:
    """Check the values that a scenario has as it stands. Raises ValueError."""
    scenario = validated(document, plugins)
    if scenario.chaser.vehicle is not None:
        scenario = with_vehicle_read(scenario, folder)
    if scenario.has_files():
        from hil.scenario.files import with_files_read

        scenario = with_files_read(scenario, folder)
    start = initial_states(scenario)
    scenario = scenario.with_plugins(plugins.used_by(flatten(scenario.step, plugins.kinds)))
    config = as_uplinked(scenario)
    if to_fly:
        check_apart(scenario, *start)
        check_length(scenario, config)
        if scenario.sensor:
            check_prior(scenario)
    FlightComputer(config, time.monotonic_ns)  # refuses a schedule that does not fit
    return scenario
