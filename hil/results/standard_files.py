"""The OEM and OPM files of a run, made from its CSV tables."""

from collections.abc import Iterable
from pathlib import Path

from fsw.runtime.clock import to_ns
from hil.orbits.times import from_datetime
from hil.orbits.writing import Manoeuvre, Subject, oem_lines, opm_lines
from hil.results.segments import burns_of, segments_of, states_of
from hil.results.tables import naming
from hil.scenario.schema import Scenario


def _write(path: Path, lines: Iterable[str]) -> None:
    """Write a file under another name and then rename it, so that it is never seen half made."""
    draft = path.with_name(f"{path.name}.new")
    with naming(path), draft.open("w", encoding="ascii") as file:
        file.writelines(f"{line}\n" for line in lines)
    draft.replace(path)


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
        segments = segments_of(folder, scenario, role, to_ns(end_s))
        _write(folder / f"{role}.oem", oem_lines(subject, epoch, segments))
    properties = {
        "MASS": chaser.mass_kg,
        "SOLAR_RAD_AREA": chaser.area_m2,
        "SOLAR_RAD_COEFF": chaser.reflectivity,
        "DRAG_AREA": chaser.area_m2,
        "DRAG_COEFF": chaser.drag_coefficient,
    }
    first = next(states_of(folder, scenario, "chaser"))
    burns = (
        Manoeuvre(epoch + burn.start_ns, (burn.end_ns - burn.start_ns) / 1e9, -burn.used, burn.dv)
        for burn in burns_of(folder, scenario)
    )
    lines = opm_lines(subjects["chaser"], epoch, (*first.r, *first.v), properties, burns)
    _write(folder / "burns.opm", lines)
