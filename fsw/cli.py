"""The `fsw` command."""

import argparse
import signal
import sys
import time
from collections.abc import Sequence

from fsw.build import describe_build
from fsw.link.port import DEFAULT_BAUD, LinkError, SerialPort
from fsw.session import Session

LINK_FAILED = 3


def baud_rate(text: str) -> int:
    if not text.isdecimal() or not 50 <= int(text) <= 100_000_000:
        raise argparse.ArgumentTypeError(f"must be from 50 to 100000000, not {text!r}")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="fsw", description="The rendezvous flight computer.")
    parser.add_argument("--version", action="version", version=describe_build())
    commands = parser.add_subparsers(dest="command", required=True)
    summary = "fly the missions that a bench uplinks, one after another, until stopped"
    run = commands.add_parser("run", help=summary, description=summary)
    run.add_argument("--port", required=True, help="a serial device or a pyserial URL")
    run.add_argument("--baud", type=baud_rate, default=DEFAULT_BAUD, help="default: %(default)s")
    return parser


def _serve(port: SerialPort) -> None:
    session = Session(time.monotonic_ns)
    try:
        while True:
            reply = session.receive(port.read(1.0))
            if reply:
                port.write(reply)
    except LinkError:
        # A bench that has said goodbye is free to hang up.
        if session.open or not session.finished:
            raise


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    try:
        port = SerialPort(arguments.port, arguments.baud)
        print(f"fsw: {describe_build()} is ready on {port.name}", file=sys.stderr, flush=True)
        _serve(port)
    except LinkError as error:
        print(f"fsw: {error}", file=sys.stderr)
        return LINK_FAILED
    except KeyboardInterrupt:
        pass
    return 0
