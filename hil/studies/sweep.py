"""Plans over a grid of one or two scenario keys."""

import itertools
from collections.abc import Iterator, Sequence
from decimal import Decimal, InvalidOperation
from typing import Any

from fsw.plugins.registry import Plugins
from hil.errors import InputError
from hil.scenario.loader import load_scenario
from hil.studies.plan import plan_scenario

MAX_CELLS = 10_000
MEASURES = ("status", "delta_v_m_s", "fuel_kg", "burns", "end_s", "reason")


def parse_axes(sweeps: Sequence[str]) -> dict[str, list[float]]:
    axes = dict(map(_axis, sweeps))
    if len(axes) != len(sweeps) or len(axes) > 2:
        raise InputError("--sweep takes one key, or two different ones")
    if len(list(itertools.islice(itertools.product(*axes.values()), MAX_CELLS + 1))) > MAX_CELLS:
        raise InputError(f"--sweep: the grid has more than the limit of {MAX_CELLS} cells")
    return axes


def _axis(sweep: str) -> tuple[str, list[float]]:
    key, _, span = sweep.partition("=")
    try:
        # In decimal, so that 0:1:0.1 ends at 1 and has 0.3 in it.
        start, stop, step = map(Decimal, span.split(":"))
        count = (stop - start) / step
        if not 0 <= count < MAX_CELLS or not step.is_finite():
            raise ValueError
    except (ValueError, ArithmeticError, InvalidOperation):
        raise InputError(
            f"--sweep {sweep}: write KEY=START:STOP:STEP, with a STEP that leads from START "
            f"to STOP in under {MAX_CELLS} steps"
        ) from None
    return key.strip(), [float(start + index * step) for index in range(int(count) + 1)]


def _settings(cell: dict[str, float]) -> list[str]:
    return [f"{key}={value!r}" for key, value in cell.items()]


def check_axes(
    source: str, overrides: Sequence[str], axes: dict[str, list[float]], plugins: Plugins
) -> None:
    """Bad keys and values out of range show at the corners, before any time is spent."""
    for corner in itertools.product(*((values[0], values[-1]) for values in axes.values())):
        load_scenario(
            source, [*overrides, *_settings(dict(zip(axes, corner, strict=True)))], plugins
        )


def sweep(
    source: str, overrides: Sequence[str], axes: dict[str, list[float]], plugins: Plugins
) -> Iterator[dict[str, Any]]:
    for values in itertools.product(*axes.values()):
        cell = dict(zip(axes, values, strict=True))
        row: dict[str, Any] = cell | dict.fromkeys(MEASURES)
        try:
            scenario = load_scenario(source, [*overrides, *_settings(cell)], plugins)
            plan = plan_scenario(scenario, in_full=False)
        except InputError as error:
            yield row | {"status": "invalid", "reason": str(error)}
            continue
        if plan["status"] == "ok":
            row |= {name: plan[name] for name in MEASURES} | {"burns": len(plan["burns"])}
        yield row | {"status": plan["status"], "reason": plan["reason"] or plan["caveat"]}
