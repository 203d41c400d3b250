"""`hil replay`."""

from argparse import Namespace

from fsw.plugins.loading import load_plugins
from hil.bench.replay import replay
from hil.cli.json_output import print_json
from hil.cli.output import print_facts
from hil.cli.status import DONE, FAILED


def execute(arguments: Namespace) -> int:
    result = replay(arguments.folder, load_plugins(arguments.plugin))
    difference = result["first_difference"]
    if arguments.json:
        print_json(result)
    elif difference is None:
        print(f"identical: {result['frames']} frames, digest {result['digest'][:16]}")
    else:
        print("different: first in frame {frame}, in {packet}.{field}".format(**difference))
        print_facts((name, difference[name]) for name in ("recorded", "replayed"))
    return DONE if result["identical"] else FAILED
