"""Options that both commands use."""

import argparse
from collections.abc import Callable

from fsw.link.secret import BadKey, Secret, read_key
from fsw.link.urls import NETWORK_SCHEMES, scheme_of

_MOST_DIGITS = 100


def whole_number(least: int, most: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        # Python will not even read a number of thousands of digits.
        if not text.isdecimal() or len(text) > _MOST_DIGITS or not least <= int(text) <= most:
            raise argparse.ArgumentTypeError(f"must be a whole number from {least} to {most}")
        return int(text)

    return parse


baud_rate = whole_number(50, 100_000_000)


def key_file(path: str) -> Secret:
    try:
        return read_key(path)
    except BadKey as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def add_key_option(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--key",
        type=key_file,
        metavar="FILE",
        help="authenticate every packet with this secret, which both programs must have",
    )


def open_network_warning(port: str, key: Secret | None) -> str:
    """Give the warning that a link over a network deserves if it has no key, or else ""."""
    if key is not None or scheme_of(port) not in NETWORK_SCHEMES:
        return ""
    return (
        f"{port} is a network link without a key, so whoever can reach it can command the "
        "flight computer: give --key to both programs"
    )


def add_plugin_option(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--plugin",
        action="append",
        default=[],
        metavar="FILE_OR_MODULE",
        help="load your own steps, laws and tasks from this Python code (repeatable)",
    )
