"""A state of an OPM or an OEM, from the message's frame and km to GCRF and m."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fsw.astro.vector import Vec
from hil.orbits.frames import FIXED_AXES, OF_EPOCH, Array, frame_named, to_gcrf
from hil.orbits.records import Record
from hil.orbits.times import short_label
from hil.truth.forces import PLANETS


class Fix(NamedTuple):
    """A GCRF state, as six numbers in m and m/s, and the instant at which it holds.

    Where that is not the instant that was asked for, the state must be propagated.
    """

    instant: int
    state: Array

    def vectors(self) -> tuple[Vec, Vec]:
        x, y, z, vx, vy, vz = self.state.tolist()
        return (x, y, z), (vx, vy, vz)


def in_gcrf(
    record: Record,
    body: str,
    instant: int,
    state_km: Array,
    warn: Callable[[str], None],
    *,
    is_row: bool = True,
) -> Fix:
    """Convert a state. If it `is_row`, and so stands in the file, it must be above the surface."""
    name, planet = record.text("REF_FRAME"), PLANETS[body]
    frame, axes_at = frame_named(name), instant
    if body != "earth" and frame not in FIXED_AXES:
        raise ValueError(f"{name} is a frame of the Earth")
    if is_row and np.linalg.norm(state_km[:3]) < 1e-3 * planet.radius:
        raise ValueError(f"its state at {short_label(instant)} is inside the {planet.name}")
    if frame == "ITRF":
        alias = "" if name.upper().startswith("ITRF") else f"{name} is read as ITRF, and "
        warn(
            f"{alias}ITRF is converted without Earth orientation data, which can cost 0.5 km in "
            "low orbit and 3 km at GEO"
        )
    elif frame in OF_EPOCH:
        axes_at = record.instant("REF_FRAME_EPOCH")
    elif frame not in FIXED_AXES and "REF_FRAME_EPOCH" in record.fields:
        axes_at = record.instant("REF_FRAME_EPOCH")
        warn(f"its {frame} axes are taken at its REF_FRAME_EPOCH, {short_label(axes_at)}")
    return Fix(instant, to_gcrf(frame, axes_at, 1e3 * state_km))
