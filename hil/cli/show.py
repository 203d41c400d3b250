"""`hil show`."""

from argparse import Namespace

from hil.cli.status import DONE
from hil.scenario.bundle import bundled, locate


def execute(arguments: Namespace) -> int:
    # Not by `locate` first: in `hil show flyby > flyby` the shell has already made an empty file.
    path = bundled().get(arguments.name) or locate(arguments.name)
    print(path.read_text(encoding="utf-8", errors="replace"), end="")
    return DONE
