"""Takes telecommands at the start of a frame. Those that change the mode go to the sequencer.

It alone publishes parameters, so it also puts into them the vehicle that a failure has left.
"""

from typing import Final

from fsw.link.messages import ABORT, CRASH, SET, STALL, Telecommand
from fsw.model.vehicle import Vehicle
from fsw.runtime.clock import to_ns
from fsw.tasks.config import KEYS, SETTABLE
from fsw.tasks.task import Task, Wiring
from fsw.tasks.topics import PARAMETERS, REPLY, REQUEST, TELECOMMAND, Reply
from fsw.tasks.vehicle_topics import VEHICLE

COMMANDS_IN_A_FRAME: Final = 4
_ONLY_STRICTER: Final = ["keep_out_m", "min_altitude_m"]
_LONGEST_STALL: Final = 10.0


class CommandTask(Task):
    def __init__(self, wiring: Wiring) -> None:
        self._config: Final = wiring.config
        self._inject: Final = wiring.inject
        self._changes: Final[dict[str, float]] = {}
        self._parameters: Final = wiring.publisher(PARAMETERS)
        self._telecommands: Final = wiring.queue(TELECOMMAND, COMMANDS_IN_A_FRAME)
        self._vehicles: Final = wiring.queue(VEHICLE, 1)
        self._vehicle: Vehicle | None = None  # what a failure has left
        self._requests: Final = wiring.publisher(REQUEST)
        self._replies: Final = wiring.publisher(REPLY)

    def run(self, now_ns: int) -> None:
        vehicle = self._vehicles.pop(now_ns)
        if vehicle is not None:
            self._vehicle = vehicle
            self._publish(now_ns)
        while (command := self._telecommands.pop(now_ns)) is not None:
            if command.action <= ABORT:
                self._requests.publish(command, now_ns)
            else:
                refusal = self._carry_out(command, now_ns)
                self._replies.publish(Reply(command.number, refusal), now_ns)

    def _carry_out(self, command: Telecommand, now_ns: int) -> str:
        """Gives why the command is refused, or "" if it has been carried out."""
        name, value = command.name.decode(errors="replace"), command.value
        if command.action == SET:
            return self._set(name, value, now_ns)
        if command.action == CRASH:
            return self._inject(CRASH, name, 0)
        if command.action != STALL:
            return f"there is no action {command.action}"
        if not 0.0 < value <= _LONGEST_STALL:
            return f"a stall lasts up to {_LONGEST_STALL:g} s"
        return self._inject(STALL, name, to_ns(value))

    def _set(self, name: str, value: float, now_ns: int) -> str:
        if name not in SETTABLE:
            return f"{name} cannot be set; these can: {', '.join(SETTABLE)}"
        if name == "min_pulse_s" and self._config.airframe is not None:
            return "min_pulse_s cannot be set: the vehicle's thrusters have their own"
        try:
            next(key for key in KEYS if key.name == name).require(value)
        except ValueError as error:
            return str(error)
        loaded = self._config.settings.number(name)
        if name in _ONLY_STRICTER and value < loaded:
            return f"{name} cannot go under the {loaded:g} that was loaded"
        self._changes[name] = value
        self._publish(now_ns)
        return ""

    def _publish(self, now_ns: int) -> None:
        self._parameters.publish(self._config.parameters_with(self._changes, self._vehicle), now_ns)
