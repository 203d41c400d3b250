"""The schema of a whole scenario file."""

from collections.abc import Mapping

from fsw.guidance.planning.step import StepKind
from hil.scenario.json_schema.nodes import Node
from hil.scenario.json_schema.require import require_schema
from hil.scenario.json_schema.sensors import sensor_list
from hil.scenario.json_schema.steps import STEP_LIST, step_definitions
from hil.scenario.json_schema.tables import table_schema
from hil.scenario.schema import Scenario


def scenario_schema(kinds: Mapping[str, StepKind]) -> Node:
    """The schema of a scenario whose steps are of these kinds."""
    require, definitions = require_schema()
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "A rendezvous-fsw scenario",
        **table_schema(Scenario, sensor=sensor_list(), step=STEP_LIST, require=require),
        "definitions": step_definitions(kinds) | definitions,
    }
