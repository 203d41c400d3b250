"""`hil yamcs`."""

import socket
import sys
from argparse import Namespace
from contextlib import closing, suppress
from pathlib import Path
from subprocess import Popen

from hil.cli.output import print_facts
from hil.cli.status import DONE, FAILED
from hil.ground import yamcs
from hil.ground.relay import LOOPBACK, Relay
from hil.results.folder import check_folder, fresh_folder

_LOOK_EVERY_S = 0.2


def execute(arguments: Namespace) -> int:
    launcher = yamcs.find_launcher(arguments.home)
    check_folder(arguments.out)
    yamcs.check_port(arguments.port)
    with closing(Relay(arguments.telemetry_port)) as relay:
        folder = arguments.out or fresh_folder("yamcs")
        ports = yamcs.Ports(arguments.port, relay.stream_port, arguments.commands_port)
        yamcs.write_configuration(folder, ports)
        with yamcs.running(launcher, folder) as server:
            try:
                _serve(server, relay, arguments, folder)
            except KeyboardInterrupt:
                return DONE
    print(f"hil: Yamcs has stopped; {folder / yamcs.LOG} says why", file=sys.stderr)
    return FAILED


def _serve(server: Popen[bytes], relay: Relay, arguments: Namespace, folder: Path) -> None:
    is_ready = False
    while server.poll() is None:
        relay.carry(_LOOK_EVERY_S)
        if not is_ready and relay.is_connected() and _is_served(arguments.port):
            is_ready = True
            _print_directions(arguments, folder)


def _is_served(port: int) -> bool:
    with suppress(OSError), socket.create_connection((LOOPBACK, port), _LOOK_EVERY_S):
        return True
    return False


def _print_directions(arguments: Namespace, folder: Path) -> None:
    watch = f"hil run hop --telemetry udp://{LOOPBACK}:{arguments.telemetry_port}"
    command = f"{watch} --commands udp://{LOOPBACK}:{arguments.commands_port} --speed 10"
    print(f"Yamcs is ready at http://{LOOPBACK}:{arguments.port}; Ctrl-C stops it.")
    print_facts([("to watch a run", watch), ("to command one", command), ("folder", str(folder))])
    sys.stdout.flush()
