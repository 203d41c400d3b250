"""`hil dictionary`."""

from argparse import Namespace

from hil.analysis.dictionary import xtce
from hil.cli.status import DONE


def execute(arguments: Namespace) -> int:
    print(xtce())
    return DONE
