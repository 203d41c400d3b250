"""`hil plan --sweep`."""

import math
import sys
from argparse import Namespace
from typing import Any

from fsw.plugins.loading import load_plugins
from hil.cli.json_output import print_json
from hil.cli.output import console, counted, print_facts, print_table, report_hint
from hil.cli.status import DONE, FAILED
from hil.results.figures import figure
from hil.results.folder import create_folder, write_summary
from hil.results.formats import STAMP
from hil.results.plugins import plugin_record
from hil.results.tables import append_rows
from hil.scenario.loader import load_scenario
from hil.studies.plan_figures import axis_value
from hil.studies.sweep import MEASURES, check_axes, parse_axes, sweep

_COLUMN_GAP = 3


def execute(arguments: Namespace) -> int:
    plugins = load_plugins(arguments.plugin)
    scenario = load_scenario(arguments.scenario, arguments.set, plugins)
    axes = parse_axes(arguments.sweep)
    check_axes(arguments.scenario, arguments.set, axes, plugins)
    folder, columns = create_folder(arguments.out, scenario), [*axes, *MEASURES]
    append_rows(folder / "sweep.csv", [columns])
    cells, total = [], math.prod(map(len, axes.values()))
    for cell in counted(sweep(arguments.scenario, arguments.set, axes, plugins), total, "plans"):
        cells.append(cell)
        append_rows(folder / "sweep.csv", [[cell[column] for column in columns]])
    summary = {
        **STAMP,
        "scenario": scenario.name,
        "plugins": plugin_record(scenario.plugins),
        "axes": axes,
        "cells": cells,
        "out": str(folder),
    }
    write_summary(folder, summary)
    if arguments.json:
        print_json(summary)
    else:
        _print_cells(axes, cells)
        print()
        print_facts([("cells and reasons", str(folder / "sweep.csv")), report_hint(str(folder))])
    if planned := [cell for cell in cells if cell["status"] == "ok"]:
        if caveat := planned[0]["reason"]:
            print(f"hil: warning: {caveat}", file=sys.stderr)
        return DONE
    print(f"hil: every cell is refused; the first: {cells[0]['reason']}", file=sys.stderr)
    return FAILED


def _print_cells(axes: dict[str, list[float]], cells: list[dict[str, Any]]) -> None:
    first, *second = axes
    if second:
        _print_grid(first, second[0], axes[second[0]], cells)
        return
    rows = [
        (
            axis_value(cell[first]),
            _outcome(cell),
            figure(cell["delta_v_m_s"]),
            figure(cell["fuel_kg"]),
        )
        for cell in cells
    ]
    print_table((first, "plan", "delta-v m/s", "fuel kg"), rows, words=2)
    if refused := [cell for cell in cells if cell["status"] != "ok"]:
        print()
    for cell in refused:
        print(f" {axis_value(cell[first])}: {cell['reason']}")


def _outcome(cell: dict[str, Any]) -> str:
    """An accepted cell's reason is a law's caveat, which is printed once, as a warning."""
    if cell["status"] != "ok":
        return str(cell["status"])
    return "ok, in part" if cell["reason"] else "ok"


def _print_grid(down: str, across: str, values: list[float], cells: list[dict[str, Any]]) -> None:
    """Print as many columns at a time as fit, since a narrower column would fold its numbers."""
    print(f"Delta-v in m/s: {down} down, {across} across. A dash is a refused plan.")
    lines = [cells[at : at + len(values)] for at in range(0, len(cells), len(values))]
    grid = [["", *map(axis_value, values)]] + [
        [axis_value(line[0][down]), *(figure(cell["delta_v_m_s"]) for cell in line)]
        for line in lines
    ]
    widest = max(len(text) for row in grid for text in row) + _COLUMN_GAP
    count = max(console().width // widest - 1, 1)
    for at in range(1, len(values) + 1, count):
        headings, *rows = ([row[0], *row[at : at + count]] for row in grid)
        print_table(headings, rows)
