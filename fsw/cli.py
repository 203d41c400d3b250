"""The `fsw` command."""

import argparse
import signal
import sys
from collections.abc import Sequence

from fsw.build import describe_build
from fsw.computer.server import Server
from fsw.link.options import baud_rate, whole_number
from fsw.link.port import DEFAULT_BAUD, LinkError, SerialPort
from fsw.runtime.privileges import DEFAULT_PRIORITY

LINK_FAILED = 3


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="fsw", description="The rendezvous flight computer.")
    parser.add_argument("--version", action="version", version=describe_build())
    commands = parser.add_subparsers(dest="command", required=True)
    summary = "fly the missions that a bench uplinks, one after another, until stopped"
    run = commands.add_parser("run", help=summary, description=summary)
    run.add_argument("--port", required=True, help="a serial device or a pyserial URL")
    run.add_argument("--baud", type=baud_rate, default=DEFAULT_BAUD, help="default: %(default)s")
    run.add_argument(
        "--reconnect",
        type=whole_number(0, 10**9),
        default=5,
        metavar="S",
        help="how long to wait in mid-run for an unplugged port (default: %(default)s)",
    )
    run.add_argument(
        "--priority",
        type=whole_number(1, 99),
        default=DEFAULT_PRIORITY,
        metavar="N",
        help="the SCHED_FIFO priority to ask for in real time (default: %(default)s)",
    )
    run.add_argument(
        "--cpu",
        type=whole_number(0, 4095),
        metavar="N",
        help="the core to use in real time (default: the last)",
    )
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    try:
        port = SerialPort(arguments.port, arguments.baud, arguments.reconnect)
        print(f"fsw: {describe_build()} is ready on {port.name}", file=sys.stderr, flush=True)
        Server(port, arguments.priority, arguments.cpu).serve()
    except LinkError as error:
        print(f"fsw: {error}", file=sys.stderr)
        return LINK_FAILED
    except KeyboardInterrupt:
        pass
    return 0
