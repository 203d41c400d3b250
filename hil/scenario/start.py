"""Where the two craft start."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from fsw.astro import elements
from fsw.astro.frames import from_vvlh
from fsw.astro.vector import Vec, add, distance, norm, scale
from hil.errors import InputError
from hil.scenario.craft import Craft, Elements
from hil.scenario.schema import Scenario
from hil.truth.forces import PLANETS, Planet

# One element set, as a TLE and as an OMM, gives points that differ by less than this.
_ONE_POINT_M = 0.05


class Orbit(NamedTuple):
    """An inertial position in m and velocity in m/s."""

    r: Vec
    v: Vec


def as_vector(numbers: Sequence[float]) -> Vec:
    x, y, z = numbers
    return (float(x), float(y), float(z))


def initial_states(scenario: Scenario) -> tuple[Orbit, Orbit]:
    """Return the target's and the chaser's nominal inertial states at the epoch."""
    planet = PLANETS[scenario.body]
    target = _absolute(scenario.target, "target", planet)
    _check_clear(elements.from_state(planet.mu, *target).periapsis(), "target.state", planet)
    relative = scenario.chaser.relative
    if relative is None:
        return target, _absolute(scenario.chaser, "chaser", planet)
    r, v = from_vvlh(*target, as_vector(relative.r_m), as_vector(relative.v_m_s))
    chaser = Orbit(add(target.r, r), add(target.v, v))
    _check_clear(norm(chaser.r), "chaser.relative.r_m", planet)
    return target, chaser


def check_apart(scenario: Scenario, target: Orbit, chaser: Orbit) -> None:
    """Raise an InputError if two orbits that were given separately start at the same point."""
    if scenario.chaser.relative is None and distance(target.r, chaser.r) < _ONE_POINT_M:
        raise InputError(
            "chaser: both craft start at one point, as docked craft do in a catalogue; "
            "give the chaser's place with `relative`, such as chaser.relative.r_m = [-100, 0, 0]"
        )


def _absolute(craft: Craft, name: str, planet: Planet) -> Orbit:
    """Return the state of a craft that is given by its elements or its inertial state."""
    if craft.elements is not None:
        return _from_elements(craft.elements, f"{name}.elements", planet)
    assert craft.state is not None
    r, v = scale(as_vector(craft.state.r_km), 1e3), scale(as_vector(craft.state.v_km_s), 1e3)
    _check_clear(norm(r), f"{name}.state.r_km", planet)
    return Orbit(r, v)


def _from_elements(given: Elements, key: str, planet: Planet) -> Orbit:
    p = 1e3 * given.a_km * (1.0 - given.e * given.e)
    if p <= 0.0:
        raise InputError(
            f"{key}.a_km: an ellipse needs a_km > 0 and e < 1, and a hyperbola a_km < 0 and "
            f"e > 1 (got {given.a_km:g} and {given.e:g}); give a parabola as a state"
        )
    i, raan, argp, nu = map(
        math.radians, (given.i_deg, given.raan_deg, given.argp_deg, given.nu_deg)
    )
    if 1.0 + given.e * math.cos(nu) < 1e-6:
        raise InputError(f"{key}.nu_deg: {given.nu_deg:g} is beyond the hyperbola's asymptote")
    orbit = elements.Elements(p, given.e, i, raan, argp, nu)
    _check_clear(orbit.periapsis(), f"{key}.a_km", planet)
    return Orbit(*elements.to_state(planet.mu, orbit))


def _check_clear(least_radius: float, key: str, planet: Planet) -> None:
    """Raise an InputError that names `key` if the radius is not above the surface."""
    if least_radius <= planet.radius:
        raise InputError(
            f"{key}: the orbit is inside the {planet.name}: it comes within "
            f"{least_radius / 1e3:.1f} km of the centre; the radius is {planet.radius / 1e3:g} km"
        )
