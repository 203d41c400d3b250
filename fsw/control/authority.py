"""What a set of thrusters can do on each of the six axes, and which failures it survives."""

from collections.abc import Sequence
from typing import Final

from fsw.astro.vector import norm
from fsw.control.allocation import Allocator
from fsw.control.wrench import along_axis
from fsw.model.airframe import Airframe, Thruster

AXES: Final = [
    "force along x",
    "force along y",
    "force along z",
    "torque about x",
    "torque about y",
    "torque about z",
]
# Less than this share of the weakest thruster's force, or of its torque, would be lost in errors.
_LEAST_SHARE: Final = 0.02


def authority_on(allocator: Allocator, axis: int) -> float:
    """The force or torque on one axis in its weaker sense, with none on the other five."""
    forward, back = allocator.reach(along_axis(axis, 1.0)), allocator.reach(along_axis(axis, -1.0))
    return min(forward.times, back.times)


def authority(thrusters: list[Thruster], failed: Sequence[int] = ()) -> list[float]:
    """The authority on each of AXES, in N and N m."""
    allocator = Allocator(thrusters, [0.0 if n in failed else 1.0 for n in range(len(thrusters))])
    return [authority_on(allocator, axis) for axis in range(len(AXES))]


def lost_axes(thrusters: list[Thruster], authorities: list[float]) -> list[str]:
    """The names of the axes on which there is too little to control the vehicle."""
    force = _LEAST_SHARE * min([each.thrust for each in thrusters])
    torque = force * max([norm(each.torque) / each.thrust for each in thrusters])
    return [
        name
        for axis, name in enumerate(AXES)
        if authorities[axis] <= (force if axis < 3 else torque)
    ]


def require_six_axes(airframe: Airframe) -> None:
    """Raise ValueError, naming the axes, unless the thrusters control all six."""
    lost = lost_axes(airframe.thrusters, authority(airframe.thrusters))
    if lost:
        raise ValueError(
            f"thrusters: they cannot control {' or '.join(lost)}; each axis needs "
            "thrust in both senses, with none left over on the other five"
        )


def survived_failures(airframe: Airframe) -> list[int]:
    """The thrusters of which any one can be lost, with all six axes still controlled."""
    thrusters = airframe.thrusters
    return [n for n in range(len(thrusters)) if not lost_axes(thrusters, authority(thrusters, [n]))]
