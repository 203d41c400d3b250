"""The chaser's engine, and burns as the flight model flies them."""

import math
from typing import Final

from fsw.astro.vector import Vec, norm, scale, unit

STANDARD_GRAVITY: Final = 9.80665


class Burn:
    """Thrust in a fixed inertial direction. With no duration it is an impulse.

    `spent` is the fraction of the mass that it uses. The one-shot motor carries its own
    propellant and is modelled as a constant acceleration that spends none. With `engine` it is
    a vehicle's main engine that fires.
    """

    def __init__(
        self,
        start: float,
        duration: float,
        dv: Vec,
        spent: float,
        motor: bool = False,
        engine: bool = False,
    ) -> None:
        self.start: Final = start
        self.duration: Final = duration
        self.end: Final = start + duration
        self.dv: Final = dv
        self.spent: Final = spent
        self.motor: Final = motor
        self.engine: Final = engine

    def centre(self) -> float:
        """The time of the impulse that this burn is most like."""
        return self.start + self.duration * (0.5 + self.spent / (12.0 - 8.0 * self.spent))

    def at(self, start: float) -> "Burn":
        return Burn(start, self.duration, self.dv, self.spent, self.motor, self.engine)

    def rest_from(self, time: float) -> "Burn":
        """What is left of the burn at a time before its end."""
        if time <= self.start:
            return self
        share = (self.end - time) / self.duration
        spent = self.depletion(time) * (self.end - time)
        if spent > 0.0:
            share = math.log1p(-spent) / math.log1p(-self.spent)
        return Burn(time, self.end - time, scale(self.dv, share), spent, self.motor, self.engine)

    def depletion(self, time: float) -> float:
        """Mass flow over mass, at a time within the burn."""
        return self.spent / (self.duration - self.spent * (time - self.start))

    def acceleration(self, time: float) -> Vec:
        if self.spent == 0.0:
            return scale(self.dv, 1.0 / self.duration)
        return scale(self.dv, self.depletion(time) / -math.log1p(-self.spent))


class Delivery(Burn):
    """What a vehicle's pulses have nominally given, and its `variance` on each axis in m^2/s^2."""

    def __init__(
        self, start: float, duration: float, dv: Vec, spent: float, variance: float
    ) -> None:
        super().__init__(start, duration, dv, spent)
        self.variance: Final = variance


class Vehicle:
    """The dry mass (kg), thrust (N), specific impulse (s) and shortest burn (s) of the chaser.

    For one with a body these are what its thrusters give in any direction, without turning.

    slew       the seconds in which it turns a main engine or the motor to any direction
    tumble     one sigma of the rad/s^2 at which it turns in a burn that nothing steers
    holding    the kg/s that it takes to hold the attitude on a coast
    engine     the same vehicle on its main engine, whose `is_engine` is set
    """

    def __init__(
        self,
        dry_mass: float,
        thrust: float,
        isp: float,
        min_pulse: float,
        slew: float = 0.0,
        tumble: float = 0.0,
        holding: float = 0.0,
        engine: "Vehicle | None" = None,
        is_engine: bool = False,
    ) -> None:
        self.slew: Final = slew
        self.tumble: Final = tumble
        self.holding: Final = holding
        self.engine: Final = engine
        self.is_engine: Final = is_engine
        self.dry_mass: Final = dry_mass
        self.thrust: Final = thrust
        self.isp: Final = isp
        self.min_pulse: Final = min_pulse
        self.exhaust_speed: Final = isp * STANDARD_GRAVITY
        self.mass_flow: Final = thrust / (isp * STANDARD_GRAVITY)

    def scaled(self, thrust_scale: float) -> "Vehicle":
        """The same vehicle with the thrust that navigation has learnt, and no other engine."""
        return Vehicle(
            self.dry_mass,
            self.thrust * thrust_scale,
            self.isp,
            self.min_pulse,
            self.slew,
            self.tumble,
            self.holding,
            is_engine=self.is_engine,
        )

    def for_delta_v(self, dv: Vec) -> "Vehicle":
        """The main engine, if the thrusters would take longer than turning there and back."""
        engine = self.engine
        if engine is None or norm(dv) * self.dry_mass <= 2.0 * self.slew * self.thrust:
            return self
        return engine

    def firing(self, burn: Burn) -> "Vehicle":
        """Whichever of the thrusters and the main engine a burn is for."""
        engine = self.engine
        return engine if engine is not None and burn.engine else self

    def endurance(self, mass: float) -> float:
        """Seconds of thrust left in the tank."""
        return max(0.0, mass - self.dry_mass) / self.mass_flow

    def burn_time(self, mass: float, delta_v: float) -> float:
        return -math.expm1(-delta_v / self.exhaust_speed) * mass / self.mass_flow

    def least_delta_v(self, mass: float) -> float:
        """What the minimum pulse gives, in m/s."""
        return self.min_pulse * self.thrust / mass

    def timed_burn(self, start: float, duration: float, direction: Vec, mass: float) -> Burn:
        spent = min(self.mass_flow * duration / mass, 0.999999)
        delta_v = -self.exhaust_speed * math.log1p(-spent)
        return Burn(start, duration, scale(direction, delta_v), spent, False, self.is_engine)

    def finite_burn(self, start: float, dv: Vec, mass: float) -> Burn:
        return self.timed_burn(start, self.burn_time(mass, norm(dv)), unit(dv), mass)

    def impulse(self, time: float, dv: Vec) -> Burn:
        lit = self.for_delta_v(dv)
        spent = -math.expm1(-norm(dv) / lit.exhaust_speed)
        return Burn(time, 0.0, dv, spent, False, lit.is_engine)
