"""The fixed-impulse problem, and one trial of it in the flight model."""

import math
from typing import Final

from fsw.astro.bodies import Body
from fsw.astro.matrix import Mat
from fsw.astro.propagation import least_radius, propagate
from fsw.astro.vector import ZERO, Vec, is_finite, norm
from fsw.astro.work import Work
from fsw.model.state import State, fly_burn, impulse_response
from fsw.model.vehicle import Burn
from fsw.safety.scan import Scan

TOLERANCE: Final = 1e-3  # m: the miss at which a search stops
_SHORTEST_COAST: Final = 1e-3  # s, from cut-off to the pass


class Trial:
    """The outcome of firing the impulse `dv` and coasting to `state.time`.

    `miss` and `velocity` are the chaser's inertial state relative to the aim point. `response` is
    the derivative of the miss with respect to the impulse, in seconds.
    """

    def __init__(self, dv: Vec, state: State, offset: Vec, response: Mat) -> None:
        self.dv: Final = dv
        self.state: Final = state
        self.response: Final = response
        miss, velocity = state.offset_from(offset)
        self.miss: Final = miss
        self.velocity: Final = velocity

    def is_usable(self) -> bool:
        return is_finite(self.miss) and 0.0 < norm(self.velocity) < math.inf


class _Lowest(Scan):
    """A scan that records the chaser's least radius."""

    def __init__(self, body: Body, start: State) -> None:
        super().__init__(body, start)
        self.radius = math.inf

    def visit(self, before: State, state: State) -> None:
        self.radius = min(
            self.radius, least_radius(self.body.mu, before.r, before.v, state.r, state.v)
        )


class Problem:
    """The task of passing through an aim point with one burn of a motor of fixed size.

    The motor lights at `start.time`, and gives `delta_v` m/s in `burn_time` seconds. The pass must
    come between the times `earliest` and `latest`. `offset` is the aim point in the target's VVLH
    axes, and `floor` the least radius allowed, both in m.
    """

    def __init__(
        self,
        body: Body,
        start: State,
        delta_v: float,
        burn_time: float,
        latest: float,
        offset: Vec,
        floor: float,
    ) -> None:
        self.body: Final = body
        self.start: Final = start
        self.delta_v: Final = delta_v
        self.burn_time: Final = burn_time
        self.earliest: Final = start.time + burn_time + _SHORTEST_COAST
        self.latest: Final = latest
        self.offset: Final = offset
        self.floor: Final = floor

    def burn(self, dv: Vec) -> Burn:
        return Burn(self.start.time, self.burn_time, dv, 0.0, True)

    def aim_point(self, state: State) -> Vec:
        """Return the aim point's inertial position at the time of `state`."""
        return state.moved_to(self.offset, ZERO).r

    def attempt(self, dv: Vec, time: float, near: State) -> Work[Trial]:
        """Fly the impulse `dv` to `time` in the flight model.

        `near` is any state close to `time`, from which the target is quickly found.
        """
        cut_off = yield from fly_burn(self.body, self.start, self.burn(dv))
        chaser = yield from impulse_response(self.body, cut_off, time, 0.5 * self.burn_time)
        target = yield from propagate(self.body, near.target_r, near.target_v, time - near.time)
        state = State(time, target.r, target.v, chaser.r, chaser.v, cut_off.mass)
        return Trial(dv, state, self.offset, chaser.dr)

    def clears_floor(self, trial: Trial) -> Work[bool]:
        scan = _Lowest(self.body, self.start)
        yield from scan.fly(self.burn(trial.dv), trial.state.time)
        return scan.radius >= self.floor
