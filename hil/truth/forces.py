"""The true forces, written apart from the flight model so that an error cannot cancel itself."""

import math
from typing import Final

from fsw.astro.vector import Vec, add_scaled, dot, scale


class Planet:
    def __init__(self, name: str, mu: float, radius: float, j2: float) -> None:
        self.name: Final = name
        self.mu: Final = mu
        self.radius: Final = radius
        self.j2: Final = j2


PLANETS: Final = {
    "earth": Planet("Earth", 3.986004418e14, 6378137.0, 1.08262668e-3),
    "moon": Planet("Moon", 4.9028e12, 1737400.0, 2.033e-4),
}


class Forces:
    def __init__(self, planet: Planet, names: list[str]) -> None:
        self.planet: Final = planet
        self._oblate: Final = "j2" in names

    def acceleration(self, r: Vec) -> Vec:
        planet = self.planet
        radius = math.sqrt(dot(r, r))
        up, pull = scale(r, 1.0 / radius), planet.mu / (radius * radius)
        total = scale(up, -pull)
        if self._oblate:
            ratio, sine = planet.radius / radius, up[2]
            strength = pull * planet.j2 * ratio * ratio
            total = add_scaled(total, up, strength * (7.5 * sine * sine - 1.5))
            total = add_scaled(total, (0.0, 0.0, 1.0), -3.0 * strength * sine)
        return total
