"""The scenario that one seed flies."""

import copy
import warnings
from typing import Any, NamedTuple

from hil.errors import InputWarning
from hil.scenario.keys import set_key
from hil.scenario.loader import check_values
from hil.scenario.schema import Scenario


class Draw(NamedTuple):
    """A run's drawn `values` by key, and the scenario that has them.

    If they cannot be flown, `problem` says why, and the scenario is the nominal one.
    """

    scenario: Scenario
    values: dict[str, Any]
    problem: str = ""


def drawn_values(scenario: Scenario, seed: int) -> dict[str, Any]:
    return {entry.key: entry.draw(seed) for entry in scenario.disperse}


def draw_for(scenario: Scenario, seed: int) -> Draw:
    """Put a seed's draws into a scenario, as `--set` would."""
    values, template = drawn_values(scenario, seed), scenario.template
    if template is None:
        return Draw(scenario, values)
    document = copy.deepcopy(template.document)
    try:
        for key, value in values.items():
            set_key(document, key, value)
        # What there is to warn of was said when the scenario was loaded.
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            drawn = check_values(document, template.folder, scenario.plugins)
    except ValueError as error:
        problem = "; ".join(str(error).splitlines())
        return Draw(scenario, values, f"a draw is out of range: {problem}")
    stored = template._replace(document=document)
    return Draw(drawn.with_plugins(scenario.plugins).with_template(stored), values)
