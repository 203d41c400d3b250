"""The one way into the keep-out: a cone from the target, with a speed limit."""

import math
from typing import Final

from fsw.astro.vector import ZERO, Vec, cross, dot, norm, sub

INSIDE_SPEED: Final = 1.0
# Within this many radii of the keep-out, a chaser in the cone may not be able to stop outside.
MOUTH_RADII: Final = 1.1


class Corridor:
    """A cone about a unit VVLH axis, with a half angle in radians.

    Its `apex` is at the target's centre, unless it leads to a port that is off centre.

    The speed limit is `speed` at `hold`, the nearest hold range, and rises by `slope` a metre.
    With `approach`, the arc must keep to the cone. Without, it only may: to hold, or to back out.
    """

    def __init__(
        self,
        axis: Vec,
        half_angle: float,
        hold: float,
        speed: float,
        slope: float,
        approach: bool,
        apex: Vec = ZERO,
    ) -> None:
        self.apex: Final = apex
        self.axis: Final = axis
        self.half_angle: Final = half_angle
        self.hold: Final = hold
        self.speed: Final = speed
        self.slope: Final = slope
        self.approach: Final = approach

    def as_exit(self) -> "Corridor":
        return Corridor(
            self.axis, self.half_angle, self.hold, self.speed, self.slope, False, self.apex
        )

    def depth(self, r_vvlh: Vec) -> float:
        """How far a point is inside the cone's wall."""
        r = sub(r_vvlh, self.apex)
        along, across = dot(r, self.axis), norm(cross(r, self.axis))
        return along * math.sin(self.half_angle) - across * math.cos(self.half_angle)

    def closing_limit(self, distance: float) -> float:
        return self.speed + self.slope * max(0.0, distance - self.hold)
