"""Options that both commands use."""

import argparse
from collections.abc import Callable

_MOST_DIGITS = 100


def whole_number(least: int, most: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        # Python will not even read a number of thousands of digits.
        if not text.isdecimal() or len(text) > _MOST_DIGITS or not least <= int(text) <= most:
            raise argparse.ArgumentTypeError(f"must be a whole number from {least} to {most}")
        return int(text)

    return parse


baud_rate = whole_number(50, 100_000_000)


def add_plugin_option(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--plugin",
        action="append",
        default=[],
        metavar="FILE_OR_MODULE",
        help="load your own steps, laws and tasks from this Python code (repeatable)",
    )
