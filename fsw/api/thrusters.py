"""The public thruster allocation. This file stays interpreted, for `help()`."""

from collections.abc import Iterable
from typing import Any

from fsw import arguments
from fsw.astro.vector import norm
from fsw.control.allocation import Allocation, Allocator
from fsw.control.wrench import Wrench
from fsw.model.airframe import Thruster

_ANY_ISP = 1.0  # all have the same, so the least impulse is the least fuel


def allocate_thrusters(
    positions: Iterable[Iterable[float]],
    directions: Iterable[Iterable[float]],
    thrusts: Iterable[float],
    force: Iterable[float],
    torque: Iterable[float],
    *,
    failed: Iterable[int] = (),
) -> Allocation:
    """The duties with which on-off thrusters give a force and a torque for the least impulse.

    Each thruster has a position from the centre of mass, the direction in which it pushes the
    craft, and a thrust, in SI units. Those whose indices are in `failed` stay off.

    The result has duty (from 0 to 1 for each thruster), the force and torque that those give, ok,
    status and iterations. status is "ok", "saturated" (the request is out of reach, and this comes
    nearest, torque first) or "not_converged" (within 16 iterations and 4 for each thruster).
    """
    places, ways = _listed("positions", positions), _listed("directions", directions)
    sizes = _listed("thrusts", thrusts)
    if not len(places) == len(ways) == len(sizes) > 0:
        raise ValueError(
            "positions, directions and thrusts must each have one entry for every thruster, "
            f"not {len(places)}, {len(ways)} and {len(sizes)}"
        )
    thrusters = [_thruster(n, places[n], ways[n], sizes[n]) for n in range(len(sizes))]
    strengths = [1.0] * len(thrusters)
    for entry in _listed("failed", failed):
        index = arguments.count("each of failed", entry)
        if index >= len(thrusters):
            raise ValueError(f"failed must hold indices below {len(thrusters)}, not {index}")
        strengths[index] = 0.0
    request = Wrench(arguments.vector("force", force), arguments.vector("torque", torque))
    return Allocator(thrusters, strengths).allocate(request)


def _listed(name: str, values: Any) -> list[Any]:
    if not isinstance(values, (str, bytes, dict)):
        try:
            return list(values)
        except TypeError:
            pass
    raise ValueError(f"{name} must be a list, not {arguments.briefly(values)}")


def _thruster(index: int, position: Any, direction: Any, thrust: Any) -> Thruster:
    way = arguments.vector(f"directions[{index}]", direction)
    if norm(way) == 0.0:
        raise ValueError(f"directions[{index}] must not be zero")
    place = arguments.vector(f"positions[{index}]", position)
    return Thruster(place, way, arguments.positive(f"thrusts[{index}]", thrust), _ANY_ISP)
