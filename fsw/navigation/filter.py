"""What the propagator needs of a filter. Each kind takes its measurements in its own way."""

from fsw.astro.bodies import Body
from fsw.astro.vector import Vec
from fsw.model.state import State


class Filter:
    """An estimate of the relative state and of the thrust's errors, with their covariance.

    r, v  the chaser's inertial offset from the target, in m and m/s
    e     the error of the current command, a vector, as a fraction of the nominal thrust
    s     the error of the thrust's scale
    m     the thruster's fixed misalignment, a small rotation vector
    """

    def __init__(self) -> None:
        self.r: Vec = (0.0, 0.0, 0.0)
        self.v: Vec = (0.0, 0.0, 0.0)
        self.e: Vec = (0.0, 0.0, 0.0)
        self.s = 0.0
        self.m: Vec = (0.0, 0.0, 0.0)

    def restart_scale(self, error: float, sigma: float) -> None:
        """Replace the estimate of the thrust scale's error, and forget its correlations."""
        raise NotImplementedError

    def begin_command(self, direction: Vec, pointing_sigma: float) -> None:
        """Restart e from s, m and a fresh pointing error, for a command along a unit vector."""
        raise NotImplementedError

    def begin_motor(self, direction: Vec, scale_sigma: float, pointing_sigma: float) -> None:
        """Restart e for a burn of the motor, whose errors are independent of s and m."""
        raise NotImplementedError

    def advance(
        self, body: Body, before: State, after: State, delta_v: float, noise_density: float
    ) -> State:
        """Follow one step of the flight model, and give the estimate at its end.

        `delta_v` is what the thruster nominally adds in m/s, and `noise_density` that of the
        unmodelled acceleration in m^2/s^3.
        """
        raise NotImplementedError
