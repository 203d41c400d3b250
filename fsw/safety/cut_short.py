"""The states in which a burn can leave the chaser, if its thruster dies at any moment of it."""

from typing import Final

from fsw.astro.gravity import radian_time
from fsw.astro.vector import scale
from fsw.astro.work import Work
from fsw.model.parameters import Parameters
from fsw.model.state import State, coast_to, fly_burn, next_time, step_to
from fsw.model.vehicle import Burn

# A long burn turns with the orbit, so each span of shares has this many radians of it at most.
_SPAN_RADIANS: Final = 0.1
_MOST_SPANS: Final = 32
_WORK_PER_STEP: Final = 3


class CutShort:
    """A burn from the state `before`, which lasts for `seconds` if nothing stops it.

    An impulse stands for a burn of its real length that is centred on it.
    """

    def __init__(self, parameters: Parameters, before: State, burn: Burn) -> None:
        self._body: Final = parameters.body
        self._before: Final = before
        self.burn: Final = burn
        is_impulse = burn.duration == 0.0
        burning = before.mass * burn.spent / parameters.vehicle.firing(burn).mass_flow
        self.seconds: Final = burning if is_impulse else burn.duration

    def spans(self) -> list[tuple[float, float]]:
        """The shares of the burn that may be fired, in spans. Nothing stops the one-shot motor."""
        if self.burn.motor:
            return [(0.0, 0.0), (1.0, 1.0)]
        radians = self.seconds / radian_time(self._body, self._before.r, self._before.v)
        count = min(1 + int(radians / _SPAN_RADIANS), _MOST_SPANS)
        return [(index / count, (index + 1) / count) for index in range(count)]

    def left_by(self, share: float) -> Work[State]:
        """The state at the time of the burn's planned end, if only this share of it is fired."""
        body, burn = self._body, self.burn
        if share == 0.0:
            return (yield from coast_to(body, self._before, burn.end))
        if share == 1.0:
            return (yield from fly_burn(body, self._before, burn))
        if burn.duration == 0.0:
            centre = burn.start - 0.5 * (1.0 - share) * self.seconds
            state = yield from coast_to(body, self._before, centre)
            state = state.after_impulse(scale(burn.dv, share), share * burn.spent)
        else:
            state = yield from coast_to(body, self._before, burn.start)
            cut_off = burn.start + share * burn.duration
            while state.time < cut_off:
                state = step_to(body, state, next_time(body, state, cut_off, burn), burn)
                yield _WORK_PER_STEP
        return (yield from coast_to(body, state, burn.end))
