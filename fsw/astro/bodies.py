"""Central bodies, as the flight code models them."""

from typing import Final


class Body:
    """A body's gravity field: a point mass, plus J2 about the z axis unless `j2` is zero.

    `mu` is in m^3/s^2, and `radius` in m.
    """

    def __init__(self, mu: float, radius: float, j2: float) -> None:
        self.mu: Final = mu
        self.radius: Final = radius
        self.j2: Final = j2


EARTH: Final = Body(3.986004418e14, 6378137.0, 1.08262668e-3)
MOON: Final = Body(4.9028e12, 1737400.0, 2.033e-4)
BODIES: Final = {"earth": EARTH, "moon": MOON}
