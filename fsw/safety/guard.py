"""The rule for a law, which has no planned path: every burn must leave a way out."""

from typing import Final

from fsw.astro.work import Work
from fsw.model.parameters import Parameters
from fsw.model.state import State, orbit_period
from fsw.model.tempo import Tempo
from fsw.model.uncertainty import Uncertainty
from fsw.model.vehicle import Burn, Vehicle
from fsw.safety.clearance import Clearance, Outlook
from fsw.safety.cut_short import CutShort
from fsw.safety.fan import Fan
from fsw.safety.free_drift import drift
from fsw.safety.passive import cut_short_breach, missed_burn_breach
from fsw.safety.rules import fuel_shortfall
from fsw.safety.way_out import MOST_SEARCH_WORK, Search

# A way out may count on these shares of the thrust and the fuel. The escape has the rest in hand.
_THRUST_SHARE: Final = 0.8
_FUEL_SHARE: Final = 0.7
# Twice that of a circular orbit, since an eccentric one takes more steps.
_MOST_WORK_PER_ORBIT: Final = 1500.0
# A law's burn is short, and its check must be too.
_MOST_HALVINGS: Final = 2


def frames_to_judge(parameters: Parameters, state: State, tempo: Tempo) -> int:
    """The most frames that judging one burn is expected to take."""
    passive_orbits = parameters.limits.passive_time / orbit_period(parameters.body, state)
    return tempo.frames_for(MOST_SEARCH_WORK + _MOST_WORK_PER_ORBIT * passive_orbits)


def escape_delay(parameters: Parameters, state: State, tempo: Tempo) -> float:
    """The seconds that one check, the next one and the escape's search may take together."""
    return (3 * frames_to_judge(parameters, state, tempo) + 1) * tempo.frame


class Guard:
    """Judges a law's burns in turn. `way_out` is the burn that the last pass relied on, if any."""

    def __init__(self) -> None:
        self.way_out: Burn | None = None

    def judge(
        self,
        parameters: Parameters,
        state: State,
        known: Uncertainty,
        thrust_scale: float,
        burn: Burn | None,
        lateness: float,
        escape_at: float,
    ) -> Work[str]:
        """Why a burn, or a coast, may not begin now. Empty if it may.

        The burn may start up to `lateness` seconds late. `escape_at` is the soonest that an escape
        could fire, if the law's next burn were refused.
        """
        if burn is not None and (shortfall := fuel_shortfall(parameters.vehicle, state, burn)):
            return f"fuel: at t = {state.time:.1f} s {shortfall}"
        outlook = Outlook(parameters, state, known, burn, lateness)
        ahead = Clearance(outlook, state, burn, escape_at)
        yield from ahead.fly_while_clear(escape_at, 0.0)
        if ahead.clearance < 0.0:
            return ahead.breach()
        if parameters.limits.passive_time > 0.0:
            breach = yield from _passive_breach(parameters, state, burn, ahead.state)
            if breach:
                return f"passive safety: at t = {state.time:.1f} s {breach}"
        vehicle = _held_back(parameters.vehicle.scaled(thrust_scale), ahead.state.mass)
        found = yield from Search(outlook, vehicle, ahead.state, escape_at).find(
            self.way_out, 0.0, 0.0
        )
        if found.scan.clearance < 0.0:
            return f"{found.scan.breach()}; no burn with this thrust is sure to prevent that"
        self.way_out = found.burn
        return ""


def _passive_breach(
    parameters: Parameters, state: State, burn: Burn | None, after: State
) -> Work[str]:
    """What goes wrong if the thruster dies during the burn, or by the state `after` it."""
    seconds = parameters.limits.passive_time
    missed = yield from drift(parameters, after, None, seconds, False)
    if missed.clearance < 0.0:
        return missed_burn_breach(missed)
    if burn is None:
        return ""
    fan = Fan(parameters, CutShort(parameters, state, burn), seconds, _MOST_HALVINGS)
    yield from fan.fly(0.0)
    return cut_short_breach(fan) if fan.clearance < 0.0 else ""


def _held_back(vehicle: Vehicle, mass: float) -> Vehicle:
    reserve = (1.0 - _FUEL_SHARE) * max(0.0, mass - vehicle.dry_mass)
    thrust = _THRUST_SHARE * vehicle.thrust
    return Vehicle(vehicle.dry_mass + reserve, thrust, vehicle.isp, vehicle.min_pulse)
