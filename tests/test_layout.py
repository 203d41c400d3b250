"""The source keeps its shape. `make lint` checks the order of the folders."""

import ast

import pytest
from harness import CHECKOUT

from fsw.computer.task_table import task_entries
from fsw.guidance.steps.catalogue import KINDS

NAMES = {*KINDS, *(entry.name for entry in task_entries())}
# These compare telecommands, one of which shares the word "hold" with a task.
NOT_NAMES = {"action == 'hold'"}


def is_a_name(node):
    if isinstance(node, (ast.Tuple, ast.List, ast.Set)):
        return any(map(is_a_name, node.elts))
    return isinstance(node, ast.Constant) and node.value in NAMES


def name_comparisons(source):
    """Every comparison, or match, with the written name of a step or a task."""
    return {
        ast.unparse(node)
        for node in ast.walk(ast.parse(source))
        if isinstance(node, (ast.Compare, ast.MatchValue))
        if any(map(is_a_name, ast.iter_child_nodes(node)))
    } - NOT_NAMES


@pytest.mark.parametrize("package", ["fsw", "hil"])
def test_few_modules_lie_loose(package):
    loose = {path.stem for path in (CHECKOUT / package).glob("*.py")} - {"__init__", "__main__"}
    assert len(loose) <= 4, loose


def test_nothing_compares_the_name_of_a_step_or_a_task():
    assert len(name_comparisons("step.kind.name == 'flyby' or order.task in ('escape', 1)")) == 2
    found = {
        str(path): compared
        for package in ("fsw", "hil")
        for path in (CHECKOUT / package).rglob("*.py")
        if (compared := name_comparisons(path.read_text()))
    }
    assert found == {}
