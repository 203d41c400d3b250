"""The document that a scenario's draws are put into, and the check that each has a place there."""

import copy
import math
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from fsw.plugins.registry import Plugins
from hil.errors import InputError, InputWarning
from hil.scenario.dispersions import Dispersion
from hil.scenario.keys import set_key, value_at
from hil.scenario.problems import validated
from hil.scenario.schema import ROLES, Scenario, Template
from hil.scenario.vehicle import KEY as VEHICLE
from hil.scenario.vehicle import is_vehicle_file, open_vehicle, with_vehicle_read

# The tables whose values may change what an orbit file gives at the epoch.
_BEAR_ON_FILES = ("epoch", "body", "truth", *ROLES)
# Tried for a key that has no value of its own. Neither is whole, as no drawn number is.
_PLAIN_NUMBERS = (0.5, 1.5)


def template_of(
    written: dict[str, Any], scenario: Scenario, folder: Path, plugins: Plugins
) -> tuple[Template, list[Scenario]]:
    """The template of a scenario with dispersions, and some scenarios that draws could make.

    `written` is its document, and `scenario` has its orbit files read. Raises InputError for a
    dispersed key that does not exist, or that no draw of its kind could fill.
    """
    unread = validated(written, plugins)
    document = unread.resolved()
    if "epoch" not in unread.model_fields_set and unread.has_files():
        del document["epoch"]  # it is the file's
    set_key(document, VEHICLE, scenario.chaser.vehicle)
    for entry in scenario.disperse:
        open_vehicle(document, entry.key, folder)
        step, _, last = entry.key.rpartition(".")
        if last == "kind" and value_at(written, step) is not None:
            # The defaults of one kind of step are not those of another.
            set_key(document, step, value_at(written, step))
    variants, needs_files = [], False
    for index, entry in enumerate(scenario.disperse):
        found = _variants(document, entry, f"disperse.{index}", plugins)
        if entry.key.split(".")[0] in _BEAR_ON_FILES:
            needs_files |= any(_reads_otherwise(each, scenario, folder) for each in found)
        variants += found
    if not needs_files:
        states, vehicle = scenario.resolved(), value_at(document, VEHICLE)
        document |= {key: states[key] for key in ("epoch", *ROLES)}
        set_key(document, VEHICLE, vehicle)
    crafts = [getattr(each, role) for each in (unread, *variants) for role in ROLES]
    files = {craft.file for craft in crafts if craft.file and needs_files}
    for entry in scenario.disperse:
        if entry.key == VEHICLE:
            files |= {each for each in entry.choice or () if is_vehicle_file(each)}
    return Template(document, folder.absolute(), sorted(files)), variants


def _variants(
    document: dict[str, Any], entry: Dispersion, where: str, plugins: Plugins
) -> list[Scenario]:
    """The scenarios that some values of a key make.

    A value that is out of range only fails its run. But if the key takes no value at all of the
    kind that is drawn, not even one beside its own, the entry is wrong.
    """
    variants, problems = [], []
    for value in _trial_values(entry, value_at(document, entry.key)):
        changed = copy.deepcopy(document)
        try:
            set_key(changed, entry.key, value)
            variant = validated(changed, plugins)
            if entry.key.startswith(f"{VEHICLE}."):
                with_vehicle_read(variant, Path())
            variants.append(variant)
        except ValueError as error:
            problems.append(str(error).splitlines()[0])
        if variants and not entry.choice:
            break
    if not variants:
        has_value = value_at(document, entry.key) is not None
        hint = "; `choice` draws values of any type" if has_value and not entry.choice else ""
        raise InputError(f"{where}.key: {entry.key} cannot be dispersed: {problems[0]}{hint}")
    return variants


def _trial_values(entry: Dispersion, nominal: Any) -> Iterator[Any]:
    if entry.choice:
        yield from entry.choice
        yield from _PLAIN_NUMBERS if nominal is None else [nominal]
        return
    # Shares that are not round, so that round ends do not give a whole number.
    yield from map(entry.quantile, (1 / math.e, 1 / math.e**4, 1 - 1 / math.e**4))
    if isinstance(nominal, (int, float)):
        yield from (nominal + 1e-6, nominal - 1e-6)
    yield from _PLAIN_NUMBERS


def _reads_otherwise(variant: Scenario, nominal: Scenario, folder: Path) -> bool:
    """Whether a variant's orbit files give other states than the nominal scenario has."""
    if not variant.has_files():
        return False
    from hil.scenario.files import with_files_read

    with warnings.catch_warnings(action="ignore", category=InputWarning):
        read = with_files_read(variant, folder)
    return read.epoch != nominal.epoch or any(
        getattr(variant, role).file and getattr(read, role).state != getattr(nominal, role).state
        for role in ROLES
    )
