"""Replaces a scenario's orbit files with GCRF states at one epoch, so that it stands alone."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hil.errors import InputError, InputWarning
from hil.orbits.reader import read_object
from hil.orbits.sources import Source
from hil.orbits.times import DAY, SECOND, from_datetime, short_label, to_datetime
from hil.scenario.craft import Craft, InertialState
from hil.scenario.environment import forces_on
from hil.scenario.named_files import found_file
from hil.scenario.schema import ROLES, Scenario
from hil.truth.world import coast

MAX_PROPAGATED_DAYS = 30
# A state beyond these was probably written in m and m/s.
_FARTHEST_KM = 1e7
_FASTEST_KM_S = 100
_LONGEST_NAME = 200
# Propagation by less than this is not worth a warning.
_NEGLIGIBLE_S = 1e-3


class _CraftFile:
    """The orbit file of the craft in one `role`, "target" or "chaser", and the file's `epoch`."""

    def __init__(self, scenario: Scenario, role: str, folder: Path) -> None:
        self._craft: Craft = getattr(scenario, role)
        name, chosen = self._craft.file or "", self._craft.object
        self._where = f"{role}.file: {name}"
        with self._naming():
            records = read_object(found_file(folder, name), chosen)
            self._source = Source(records, scenario.body, self._warn)
            self.epoch = to_datetime(self._source.epoch())

    def craft_at(self, scenario: Scenario) -> Craft:
        """Return the craft with a state at the scenario's epoch in place of its file."""
        fields = self._source.newest().fields
        with self._naming():
            state = self._state(scenario)
            if max(map(abs, state[:3])) > _FARTHEST_KM or max(map(abs, state[3:])) > _FASTEST_KM_S:
                raise ValueError(
                    "its state is too far or too fast: are its numbers in km and km/s?"
                )
        changes: dict[str, Any] = {
            "state": InertialState(r_km=state[:3], v_km_s=state[3:]),
            "name": self._craft.name or fields.get("OBJECT_NAME", "")[:_LONGEST_NAME] or None,
            "object_id": self._craft.object_id
            or fields.get("OBJECT_ID", "")[:_LONGEST_NAME]
            or None,
        }
        return self._craft.model_copy(update=changes | {"file": None, "object": None})

    def _state(self, scenario: Scenario) -> list[float]:
        """Return the GCRF state at the epoch in km and km/s, propagating to it if need be."""
        epoch = from_datetime(scenario.epoch)
        fix = self._source.near(epoch)
        instant = fix.instant
        if abs(instant - epoch) > MAX_PROPAGATED_DAYS * DAY:
            raise ValueError(
                f"its state is from {short_label(instant)}, and the epoch is {short_label(epoch)}; "
                f"a state is propagated for {MAX_PROPAGATED_DAYS} days at most"
            )
        wanted = set(scenario.truth.forces)
        if self._source.is_ephemeris:
            # Between its states the aim is to match it, whatever world is then flown.
            wanted.add("j2")
        names = sorted(wanted)
        start = (instant - epoch) / SECOND
        if abs(start) > _NEGLIGIBLE_S:
            why = "its states are too far apart to interpolate, so the nearest"
            self._warn(
                f"{why if self._source.is_ephemeris else 'its state'} is propagated by "
                f"{-start:.3f} s to the epoch, with {', '.join(['a point mass', *names])}"
            )
        forces = forces_on(scenario, self._craft, names)
        r, v = coast(forces, *fix.vectors(), self._craft.mass_kg, start)
        return [each / 1e3 for each in (*r, *v)]

    def _warn(self, text: str) -> None:
        warnings.warn(f"{self._where}: {text}", InputWarning, stacklevel=1)

    @contextmanager
    def _naming(self) -> Iterator[None]:
        """Turn a ValueError into an InputError that names the key and the file."""
        try:
            yield
        except ValueError as error:
            raise InputError(f"{self._where}: {error}") from None


def with_files_read(scenario: Scenario, folder: Path) -> Scenario:
    """Return the scenario with a state in place of each orbit file. It must name at least one.

    Paths count from `folder`. With no epoch given, it takes the target's file's, or else the
    chaser's.
    """
    files = {
        role: _CraftFile(scenario, role, folder)
        for role in ROLES
        if getattr(scenario, role).file is not None
    }
    if "epoch" not in scenario.model_fields_set:
        scenario = scenario.model_copy(update={"epoch": next(iter(files.values())).epoch})
    return scenario.model_copy(
        update={role: file.craft_at(scenario) for role, file in files.items()}
    )
