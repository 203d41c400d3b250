"""Checks a document against the schema, and says what is wrong in a scenario's own terms."""

import re
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from fsw.arguments import briefly
from fsw.plugins.registry import Plugins
from hil.errors import InputError
from hil.scenario.schema import Scenario
from hil.scenario.table import KeyProblem
from hil.suggestion import suggestion

_MOST_PROBLEMS = 10


def validated(document: dict[str, Any], plugins: Plugins) -> Scenario:
    """Raises an InputError with a line for each key that is wrong."""
    try:
        return Scenario.model_validate(document, context=plugins.kinds)
    except ValidationError as error:
        raise InputError("\n".join(map(_describe, error.errors()[:_MOST_PROBLEMS]))) from None


def _describe(problem: ErrorDetails) -> str:
    keys = [str(key) for key in problem["loc"]]
    cause = problem.get("ctx", {}).get("error")
    if isinstance(cause, KeyProblem):
        keys.append(cause.key)
    if cause is not None:
        text = str(cause)
    elif problem["type"] == "missing":
        text = "is required"
    elif problem["type"] == "literal_error" and isinstance(problem["input"], str):
        choices = re.findall("'(.*?)'", problem["ctx"]["expected"])
        text = f"unknown choice {problem['input']!r:.60}; {suggestion(problem['input'], choices)}"
    elif problem["type"] == "float_type" and type(problem["input"]) is int:
        text = f"is out of range (got {briefly(problem['input'])})"
    elif problem["type"] == "model_type":
        text = f"must be a table, not {briefly(problem['input'])}"
    else:
        text = f"{problem['msg'].replace('Input should', 'must')} (got {briefly(problem['input'])})"
    return f"{'.'.join(keys)}: {text}"
