"""`hil scenarios`."""

import tomllib
from argparse import Namespace

from hil.cli.json_output import print_json
from hil.cli.output import print_table
from hil.cli.status import DONE
from hil.scenario.bundle import bundled


def execute(arguments: Namespace) -> int:
    rows = [
        (name, tomllib.loads(path.read_text(encoding="utf-8"))["description"])
        for name, path in bundled().items()
    ]
    if arguments.json:
        print_json({"scenarios": [{"name": name, "description": text} for name, text in rows]})
    else:
        print_table(("scenario", "what it flies"), rows, words=2)
    return DONE
