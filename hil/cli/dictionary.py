"""`hil dictionary`."""

from argparse import Namespace

from hil.cli.status import DONE
from hil.ground.xtce import xtce


def execute(arguments: Namespace) -> int:
    print(xtce(for_cosmos=arguments.cosmos))
    return DONE
