"""`hil schema`."""

import json
import sys
from argparse import Namespace
from contextlib import redirect_stdout

from fsw.plugins.loading import load_plugins
from hil.cli.status import DONE
from hil.scenario.json_schema.scenario import scenario_schema


def execute(arguments: Namespace) -> int:
    with redirect_stdout(sys.stderr):  # a plug-in may print as it loads
        plugins = load_plugins(arguments.plugin)
    print(json.dumps(scenario_schema(plugins.kinds), indent=2))
    return DONE
