"""The OEM and OPM files of a run, made from its CSV tables."""

import itertools
from collections.abc import Iterable, Iterator
from pathlib import Path

from fsw.runtime.clock import to_ns
from hil.orbits.times import from_datetime
from hil.orbits.writing import Manoeuvre, Subject, oem_lines, opm_lines
from hil.results.log import COLUMNS
from hil.results.tables import naming, read_numbers
from hil.scenario.schema import Scenario

# Many readers keep only microseconds, and refuse two states at one time.
_LEAST_GAP_NS = 2000
# Allows for rounding when a burn's end is matched with a row of the trajectory.
_ROUNDING_S = 1e-7


def _write(path: Path, lines: Iterable[str]) -> None:
    """Write a file under another name and then rename it, so that it is never seen half made."""
    draft = path.with_name(f"{path.name}.new")
    with naming(path), draft.open("w", encoding="ascii") as file:
        file.writelines(f"{line}\n" for line in lines)
    draft.replace(path)


def _states(folder: Path, role: str, epoch: int) -> Iterator[tuple[int, list[float]]]:
    """Yield one craft's instants and states, leaving out any that the next follows too closely.

    The first and the last are always kept.
    """
    columns = [name for name in COLUMNS["trajectory"] if name.startswith(("t_s", role))]
    rows = (
        (epoch + to_ns(time), state)
        for time, *state in read_numbers(folder / "trajectory.csv", columns)
    )
    for row, following in itertools.pairwise(itertools.chain(rows, [None])):
        if row and (following is None or row[0] == epoch or following[0] - row[0] > _LEAST_GAP_NS):
            yield row


def _manoeuvres(folder: Path, epoch: int) -> Iterator[Manoeuvre]:
    """Yield the run's burns, each with the mass that it used.

    The trajectory has a row at every cut-off, and mass changes only in a burn.
    """
    masses = read_numbers(folder / "trajectory.csv", ["t_s", "mass_kg"])
    time, mass = next(masses)
    for start, duration, *dv in read_numbers(folder / "burns.csv", COLUMNS["burns"]):
        before = mass
        while time < start + duration - _ROUNDING_S:
            time, mass = next(masses, [start + duration, mass])
        yield Manoeuvre(epoch + to_ns(start), duration, mass - before, dv)


def write_standard_files(folder: Path, scenario: Scenario, end_s: float) -> None:
    """Write chaser.oem, target.oem and burns.opm into the folder of a run that ended at `end_s`."""
    epoch, chaser = from_datetime(scenario.epoch), scenario.chaser
    subjects = {
        role: Subject(
            craft.name or role.upper(), craft.object_id or "", scenario.body, scenario.name
        )
        for role, craft in (("chaser", chaser), ("target", scenario.target))
    }
    for role, subject in subjects.items():
        states = _states(folder, role, epoch)
        _write(folder / f"{role}.oem", oem_lines(subject, epoch, epoch + to_ns(end_s), states))
    properties = {
        "MASS": chaser.mass_kg,
        "SOLAR_RAD_AREA": chaser.area_m2,
        "SOLAR_RAD_COEFF": chaser.reflectivity,
        "DRAG_AREA": chaser.area_m2,
        "DRAG_COEFF": chaser.drag_coefficient,
    }
    first, burns = next(_states(folder, "chaser", epoch)), _manoeuvres(folder, epoch)
    _write(folder / "burns.opm", opm_lines(subjects["chaser"], *first, properties, burns))
