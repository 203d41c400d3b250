"""`hil plan`."""

import sys
from argparse import Namespace

from fsw.plugins.loading import load_plugins
from hil.cli import sweep
from hil.cli.json_output import print_json
from hil.cli.output import print_facts, report_hint
from hil.cli.plan_tables import print_plan
from hil.cli.status import DONE, FAILED
from hil.results.folder import create_folder, write_summary
from hil.results.formats import STAMP
from hil.scenario.loader import load_scenario
from hil.studies.plan import plan_scenario


def execute(arguments: Namespace) -> int:
    if arguments.sweep:
        return sweep.execute(arguments)
    scenario = load_scenario(arguments.scenario, arguments.set, load_plugins(arguments.plugin))
    plan = plan_scenario(scenario)
    if arguments.out is not None:
        write_summary(create_folder(arguments.out, scenario), STAMP | plan)
    if arguments.json:
        print_json(plan)
        if plan["caveat"] and plan["status"] == "ok":
            print(f"hil: warning: {plan['caveat']}", file=sys.stderr)
    else:
        print_plan(plan)
        if arguments.out is not None:
            print()
            print_facts([report_hint(str(arguments.out))])
    if plan["status"] == "ok":
        return DONE
    sys.stdout.flush()  # so that the reason comes last
    print(f"hil: refused: {plan['reason']}", file=sys.stderr)
    return FAILED
