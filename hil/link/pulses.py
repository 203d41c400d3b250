"""What the actuator's end makes of a vehicle's two commands."""

from collections.abc import Iterator
from typing import Final

from fsw.link.messages import Pulses, StandbyPulses
from fsw.link.port import LinkError
from fsw.link.pulse_tails import unpack_duties, unpack_on_times
from hil.truth.jets import Volley

_LONGEST_PULSE_S: Final = 2.0


def volley_of(command: Pulses, jets: int) -> Volley:
    """Raises LinkError if it is not a command for so many thrusters, main engine included."""
    on_times = unpack_on_times(command.on_times)
    if not on_times or len(on_times) != jets or max(on_times) > _LONGEST_PULSE_S:
        raise LinkError(f"the flight computer's pulses make no sense: {on_times}")
    return Volley(command.start_ns, [round(each * 1e9) for each in on_times], command.closed)


def standby_volleys(
    command: StandbyPulses, start_ns: int, jets: int, period_ns: int, min_pulse_ns: int
) -> Iterator[Volley]:
    """Yield each period's pulses. What is too short to fire is carried over to the next."""
    duties = (unpack_duties(command.duties) + [0.0] * jets)[:jets]
    owed_ns, end_ns = [0] * jets, start_ns + command.duration_ns
    for time_ns in range(start_ns, end_ns, period_ns):
        length_ns, on_ns = min(period_ns, end_ns - time_ns), [0] * jets
        for index in range(jets):
            owed_ns[index] += round(duties[index] * length_ns)
            if owed_ns[index] >= min_pulse_ns:
                on_ns[index] = min(owed_ns[index], period_ns)
                owed_ns[index] -= on_ns[index]
        yield Volley(time_ns, on_ns, command.closed)
