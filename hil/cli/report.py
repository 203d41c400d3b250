"""`hil report`."""

from argparse import Namespace

from hil.cli.json_output import print_json
from hil.cli.status import DONE
from hil.report.opening import write_report


def execute(arguments: Namespace) -> int:
    path = write_report(arguments.folder, arguments.out)
    if arguments.json:
        print_json({"report": str(path)})
    else:
        print(f"Wrote {path}. Open it in a browser:\n{path.resolve().as_uri()}")
    return DONE
