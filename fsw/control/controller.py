"""Controls all six axes: once a pulse period, from the attitude and the released delta-v."""

import math
from typing import Final

from fsw.astro import matrix as mat
from fsw.astro.quaternion import Quat, rotate, turn_between, turned, unrotate
from fsw.astro.vector import Vec, add, add_scaled, norm, scale, sub
from fsw.control.attitude_law import BURNING, COASTING, AttitudeLaw
from fsw.control.capability import Capability
from fsw.control.checkout import Checkout
from fsw.control.demand import Demand
from fsw.control.firing_log import FiringLog, Volley
from fsw.control.modulator import Modulator, Period
from fsw.control.pointing import Reference
from fsw.control.thruster_set import ThrusterSet
from fsw.navigation.attitude_filter import Attitude
from fsw.runtime.clock import to_seconds

# While a fault is being sought each thruster rests for a while, or one that is stuck on could hide.
_SEARCHING_DUTY: Final = 0.8
_PAUSE: Final = 0.25  # s
_MOST_ENGINE_ERROR: Final = math.radians(10.0)
# Each period, this share of the engine's unexpected torque is learnt.
_LEARNING_SHARE: Final = 0.4
_ROUNDING: Final = 1e-6  # s


class Controller:
    """Its task sets `thrusters`, `mass`, `is_searching` and `checkout`, and adds to `demand`."""

    def __init__(self, capability: Capability, deadband: float) -> None:
        self._deadband: Final = deadband
        self._capability = capability
        self._law = AttitudeLaw(capability, deadband)
        self._inertia = capability.thrusters.airframe.inertia
        self._inverse = mat.inverse(self._inertia)
        self._modulator: Final = Modulator()
        self._log: Final = FiringLog()
        self._next_period = 0.0
        self._paused_until = 0.0
        self._closed = 0
        self._engine_time = 0.0  # its seconds on, in the last period
        self._expected_rate: Vec = (0.0, 0.0, 0.0)
        self._engine_torque: Vec = (0.0, 0.0, 0.0)
        self.demand: Final = Demand()
        self.thrusters: ThrusterSet = capability.thrusters
        self.mass = capability.thrusters.airframe.mass
        self.is_searching = False
        self.checkout: Checkout | None = None

    def count_on(self, capability: Capability) -> None:
        """With an axis lost there are no better gains than the last."""
        if capability is not self._capability and not capability.lost:
            self._capability, self._law = capability, AttitudeLaw(capability, self._deadband)

    def is_due(self, now: float, frame: float) -> bool:
        """A period begins early to shut a valve, or for a burn if nothing is firing."""
        if now >= self._next_period or self._closed != self.thrusters.closed:
            return True
        is_free = max(self._log.busy_until, self._paused_until) <= now
        return is_free and self.demand.is_due(now + 0.4 * frame)

    def pause(self, now_ns: int, attitude: Attitude) -> Volley | None:
        """Fire nothing for a moment: one that is stuck on looks like its opposite being dead."""
        now = to_seconds(now_ns)
        self._next_period = self._paused_until = now + _PAUSE
        self._take_back_pulses(now, attitude.q)
        return self._commanded(now_ns, None)

    def _take_back_pulses(self, now: float, q: Quat) -> None:
        """What is left of the last period's push is owed again."""
        rest = self._log.between(now + _ROUNDING, now + self.thrusters.airframe.pwm_period)
        if rest is not None:
            self._modulator.owe(
                rotate(q, self.thrusters.impulse_of(rest.on).linear), (0.0, 0.0, 0.0)
            )
            self._modulator.is_behind = True

    def cut_off(self, now_ns: int) -> Volley | None:
        """Drop every burn. Gives the command that ends any pulses, or shuts a valve."""
        self.demand.clear()
        self._modulator.forgive()
        self._engine_time = 0.0
        return self._commanded(now_ns, None)

    def step(
        self, now_ns: int, frame: float, attitude: Attitude, wanted: Reference, mode: int, lit: bool
    ) -> Volley | None:
        """Begin a period. `lit` says that the main engine may fire. Gives its command, if any."""
        now, modulator = to_seconds(now_ns), self._modulator
        length = frame * max(math.floor(self.thrusters.airframe.pwm_period / frame + _ROUNDING), 1)
        self._next_period = now + length - 0.5 * frame
        q, rate = attitude.at(now), self._rate_at(attitude, now)
        self._take_back_pulses(now, q)
        error = turn_between(q, wanted.at(now))
        turn = self._law.impulse(mode, error, unrotate(q, wanted.rate), rate, length)
        has_burn = self.demand.is_due(now + 0.4 * frame)
        is_busy = has_burn or modulator.is_behind or self.checkout is not None
        if not is_busy and norm(turn) == 0.0:
            return self._commanded(now_ns, None)
        if mode == COASTING:  # the deadband has seen what the last pulses did
            modulator.owed_turn = (0.0, 0.0, 0.0)
        dv = self.demand.take(now + length) if has_burn else (0.0, 0.0, 0.0)
        period = Period(length, turned(q, scale(rate, 0.5 * length)))
        self._learn_engine_torque(mode, rate)
        if lit and has_burn and self.thrusters.has_engine and norm(error) < _MOST_ENGINE_ERROR:
            period.engine_duty = self._capability.engine_duty
            turn = add_scaled(turn, self._engine_torque, -period.engine_duty * length)
        modulator.owe(scale(dv, self.mass), turn)
        on_times = self._pulses(period)
        self._engine_time = on_times[-1] if period.engine_duty > 0.0 else 0.0
        given = self.thrusters.impulse_of(on_times).angular
        given = add_scaled(given, self._engine_torque, self._engine_time)
        self._expected_rate = add(rate, mat.apply(self._inverse, given))
        return self._commanded(now_ns, on_times)

    def _pulses(self, period: Period) -> list[float]:
        checkout = self.checkout
        if self.is_searching:
            period.most_duty = _SEARCHING_DUTY
        if checkout is not None:
            checkout.add_to(period, self.thrusters)
        on_times = self._modulator.pulses(self.thrusters, self._capability, period)
        if checkout is not None:
            checkout.note(period, on_times)
            if checkout.is_done():
                self.checkout = None
        return on_times

    def _rate_at(self, attitude: Attitude, now: float) -> Vec:
        """The gyro's rate, with what has been fired since."""
        firing = self._log.between(attitude.rate_time, now)
        if firing is None:
            return attitude.rate
        turn = self.thrusters.impulse_of(firing.on).angular
        if self._engine_time > 0.0:
            turn = add_scaled(turn, self._engine_torque, firing.on[-1])
        return add(attitude.rate, mat.apply(self._inverse, turn))

    def _learn_engine_torque(self, mode: int, rate: Vec) -> None:
        """The centre of mass is never quite where it was thought to be."""
        if mode == BURNING and self._engine_time > 0.0:
            surprise = mat.apply(self._inertia, sub(rate, self._expected_rate))
            full_time = self._capability.engine_duty * self.thrusters.airframe.pwm_period
            self._engine_torque = add_scaled(
                self._engine_torque, surprise, _LEARNING_SHARE / max(full_time, self._engine_time)
            )

    def _commanded(self, now_ns: int, on_times: list[float] | None) -> Volley | None:
        """No command is needed to go on doing nothing."""
        is_idle = self._log.busy_until <= to_seconds(now_ns) + _ROUNDING
        fires = on_times is not None and max(on_times) > 0.0
        if is_idle and not fires and self._closed == self.thrusters.closed:
            return None
        self._closed = self.thrusters.closed
        volley = Volley(now_ns, on_times or [0.0] * len(self.thrusters.wrenches), self._closed)
        self._log.add(volley)
        return volley
