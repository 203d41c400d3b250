"""Takes a ground system's telecommands, one bare Telecommand packet in each UDP datagram."""

import ipaddress
import socket
import warnings
from collections.abc import Callable

from fsw.link.codec import decode
from fsw.link.framing import MAX_PACKET
from fsw.link.messages import ACTION_NAMES, SET, Telecommand
from hil.errors import InputError, InputWarning
from hil.ground.address import udp_address
from hil.link.client import MAX_TELECOMMANDS, Client

# So that a flood can neither hold up the frames nor fill the log.
_DATAGRAMS_IN_A_FRAME = 16
_MOST_COMPLAINTS = 20
# A command is repeated on the line until it is confirmed, so it must be short.
_LONGEST_NAME = 64

# Records an event, given its severity and its text.
Log = Callable[[str, str], None]


class CommandPort:
    """Listens on one address until it is closed. It takes no command that injects a fault."""

    def __init__(self, url: str) -> None:
        family, address = udp_address("--commands", url)
        self._ignored = 0
        self._socket = socket.socket(family, socket.SOCK_DGRAM)
        try:
            if family == socket.AF_INET6:
                self._socket.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, True)
            self._socket.bind(address)
        except OSError as error:
            self.close()
            raise InputError(f"--commands {url}: cannot listen there: {error.strerror}") from None
        self._socket.setblocking(False)
        if not ipaddress.ip_address(address[0]).is_loopback:
            warnings.warn(
                f"--commands {url} is open to the network, and --key does not guard it: "
                "whoever can reach it can command the run",
                InputWarning,
                stacklevel=1,
            )

    def pass_on(self, client: Client, log: Log) -> None:
        """Hand the client the commands that have come. It numbers them afresh."""
        for _ in range(_DATAGRAMS_IN_A_FRAME):
            try:
                message = decode(self._socket.recv(MAX_PACKET + 1))
            except BlockingIOError:
                return
            if not isinstance(message, Telecommand):
                self._ignore("it is not a Telecommand packet", log)
            elif objection := _objection(message, client):
                self._ignore(objection, log)
            else:
                name = message.name.decode()
                number = client.command(message.action, message.value, name)
                what = ACTION_NAMES[message.action]
                if message.action == SET:
                    what += f" {name!r} to {message.value:g}"
                log("info", f"command {number} is from the ground: {what}")

    def close(self) -> None:
        self._socket.close()

    def _ignore(self, why: str, log: Log) -> None:
        self._ignored += 1
        if self._ignored <= _MOST_COMPLAINTS:
            is_last = self._ignored == _MOST_COMPLAINTS
            rest = "; no more of these will be reported" if is_last else ""
            log("warning", f"a datagram from the ground is ignored: {why}{rest}")


def _objection(command: Telecommand, client: Client) -> str:
    if command.action > SET:
        return f"its action is {command.action}, and not {', '.join(ACTION_NAMES[:SET])} or set"
    if len(command.name) > _LONGEST_NAME or not command.name.isascii():
        return "its name is not that of a setting"
    if client.commands >= MAX_TELECOMMANDS // 2:
        return "there have been too many commands"  # the rest are kept for the scenario's own
    return ""
