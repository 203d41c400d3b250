"""Turns the standby burn into duties, for the attitude to which the body would have drifted."""

import math
from typing import Final

from fsw.astro import matrix as mat
from fsw.astro.quaternion import unrotate
from fsw.astro.vector import Vec, add, angle_between, scale
from fsw.control.firing_log import FiringLog
from fsw.control.open_loop import AIM_TOLERANCE, after_drifting, duties_for
from fsw.control.thruster_set import ThrusterSet
from fsw.model.vehicle import Burn
from fsw.navigation.attitude_filter import Attitude
from fsw.runtime.clock import to_seconds
from fsw.tasks.task import Task, Wiring
from fsw.tasks.topics import DISARMED, ESTIMATE, STANDBY
from fsw.tasks.vehicle_topics import ATTITUDE, PULSES, STANDBY_DUTIES, THRUSTERS, StandbyDuties


class StandbyAimTask(Task):
    """Each pulse changes that drift, so it aims again at each, and when the gyro has seen it."""

    def __init__(self, wiring: Wiring) -> None:
        fitted = wiring.config.fitted()
        self._airframe: Final = fitted.airframe
        self._inverse = mat.inverse(fitted.airframe.inertia)
        self._burns: Final = wiring.latest(STANDBY)
        self._attitudes: Final = wiring.latest(ATTITUDE)
        self._estimates: Final = wiring.latest(ESTIMATE)
        self._healths: Final = wiring.latest(THRUSTERS)
        self._pulses: Final = wiring.queue(PULSES, 4)
        self._duties: Final = wiring.publisher(STANDBY_DUTIES)
        self._log: Final = FiringLog()
        self._thrusters: ThrusterSet = fitted.capability.thrusters
        self._mass: float = fitted.airframe.mass
        self._armed: Burn = DISARMED
        self._force: Vec = (0.0, 0.0, 0.0)
        self._look_at = math.inf

    def run(self, now_ns: int) -> None:
        has_fired = False
        while (volley := self._pulses.pop(now_ns)) is not None:
            self._log.add(volley)
            has_fired, self._look_at = True, self._log.busy_until + self._airframe.control_period
        estimate, burn = self._estimates.read(now_ns), self._burns.read(now_ns) or DISARMED
        if estimate is not None:
            self._mass = estimate.state.mass
        if burn is DISARMED:
            if burn is not self._armed:
                self._arm(burn, [0.0] * len(self._airframe.thrusters), now_ns)
            return
        attitude, health = self._attitudes.read(now_ns), self._healths.read(now_ns)
        if attitude is None or health is None:
            return
        is_new = burn is not self._armed or health.thrusters is not self._thrusters
        if attitude.rate_time >= self._look_at:
            self._look_at = math.inf
        elif not is_new and not has_fired:
            return
        self._thrusters = health.thrusters
        force = self._force_for(burn, attitude, to_seconds(now_ns))
        if is_new or angle_between(force, self._force) > AIM_TOLERANCE:
            self._force = force
            self._arm(burn, duties_for(self._thrusters, force), now_ns)

    def _force_for(self, burn: Burn, attitude: Attitude, now: float) -> Vec:
        """The burn's force in body axes, as they would lie half way through it."""
        rate, horizon = attitude.rate, now + self._airframe.pwm_period
        firing = self._log.between(max(attitude.rate_time, 0.0), horizon)
        if firing is not None:
            rate = add(
                rate, mat.apply(self._inverse, self._thrusters.impulse_of(firing.on).angular)
            )
        seconds = burn.centre() - attitude.time
        q = after_drifting(self._airframe.inertia, attitude.q, rate, seconds)
        return unrotate(q, scale(burn.dv, self._mass / burn.duration))

    def _arm(self, burn: Burn, duties: list[float], now_ns: int) -> None:
        self._armed = burn
        self._duties.publish(StandbyDuties(burn, duties, self._thrusters.closed), now_ns)
