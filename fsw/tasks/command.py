"""Takes telecommands at the start of a frame. Those that change the mode go to the sequencer."""

from typing import Final

from fsw.link.messages import ABORT, SET, STALL, Telecommand
from fsw.runtime.clock import to_ns
from fsw.tasks.config import KEYS
from fsw.tasks.task import Task, Wiring
from fsw.tasks.topics import REPLY, REQUEST, TELECOMMAND, Reply

COMMANDS_IN_A_FRAME: Final = 4
PARAMETERS: Final = ["keep_out_m", "min_altitude_m", "min_pulse_s", "position_m", "velocity_m_s"]
_LONGEST_STALL: Final = 10.0


class CommandTask(Task):
    def __init__(self, wiring: Wiring) -> None:
        parameters = wiring.config.parameters
        self._parameters: Final = parameters
        self._stall: Final = wiring.stall
        self._loaded: Final = {
            "keep_out_m": parameters.limits.keep_out,
            "min_altitude_m": parameters.limits.min_altitude,
        }
        self._telecommands: Final = wiring.queue(TELECOMMAND, COMMANDS_IN_A_FRAME)
        self._requests: Final = wiring.publisher(REQUEST)
        self._replies: Final = wiring.publisher(REPLY)

    def run(self, now_ns: int) -> None:
        while (command := self._telecommands.pop(now_ns)) is not None:
            if command.action <= ABORT:
                self._requests.publish(command, now_ns)
            else:
                self._replies.publish(Reply(command.number, self._carry_out(command)), now_ns)

    def _carry_out(self, command: Telecommand) -> str:
        name, value = command.name.decode(errors="replace"), command.value
        if command.action == SET:
            return self._set(name, value)
        if command.action != STALL:
            return f"there is no action {command.action}"
        if not 0.0 < value <= _LONGEST_STALL:
            return f"a stall lasts up to {_LONGEST_STALL:g} s"
        return "" if self._stall(name, to_ns(value)) else f"no task named {name} has run"

    def _set(self, name: str, value: float) -> str:
        if name not in PARAMETERS:
            return f"{name} cannot be set; these can: {', '.join(PARAMETERS)}"
        try:
            next(key for key in KEYS if key.name == name).check(value)
        except ValueError as error:
            return f"{name} {error}"
        if value < self._loaded.get(name, 0.0):
            return f"{name} cannot go under the {self._loaded[name]:g} that was loaded"
        parameters = self._parameters
        if name == "keep_out_m":
            parameters.limits.keep_out = value
        elif name == "min_altitude_m":
            parameters.limits.min_altitude = value
        elif name == "min_pulse_s":
            parameters.vehicle.min_pulse = value
        elif name == "position_m":
            parameters.errors.position = value
        else:
            parameters.errors.velocity = value
        return ""
