"""Checks the arguments of the public functions. Heavy imports wait until a run needs them."""

from __future__ import annotations

import numbers
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from fsw import arguments
from fsw.arguments import briefly
from fsw.link.messages import ACTION_NAMES, SET
from fsw.plugins.loading import PluginSource, load_plugins
from hil.api import ranges

if TYPE_CHECKING:
    from hil.link.options import LinkOptions
    from hil.scenario.schema import Scenario

_LONGEST_NAME = 200
ScenarioName = str | os.PathLike[str]


def checked_scenario(
    scenario: ScenarioName, overrides: Sequence[str], plugins: Sequence[PluginSource]
) -> Scenario:
    from hil.scenario.loader import load_scenario

    if not isinstance(scenario, (str, os.PathLike)):
        raise ValueError(f"scenario must be a bundled name or a path, not {briefly(scenario)}")
    is_list = isinstance(overrides, Iterable) and not isinstance(overrides, (str, Mapping))
    listed = list(overrides) if is_list else []
    if not is_list or not all(isinstance(each, str) for each in listed):
        raise ValueError("overrides must be a list of 'KEY=VALUE' strings")
    return load_scenario(os.fspath(scenario), listed, load_plugins(plugins))


def checked_whole(name: str, value: int, least: int, most: int) -> int:
    if not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
        raise ValueError(
            f"{name} must be a whole number from {least} to {most:g}, not {briefly(value)}"
        )
    return int(value)


def checked_link(link: str, baud: int | None, speed: float | None) -> LinkOptions:
    from hil.link.options import LinkOptions

    if not isinstance(link, str):
        raise ValueError(f"link must be 'inproc', 'pty' or a port name, not {briefly(link)}")
    return LinkOptions(
        link,
        baud=None if baud is None else checked_whole("baud", baud, *ranges.BAUD),
        speed=None if speed is None else arguments.within("speed", speed, *ranges.SPEED),
    )


def checked_command(action: str, name: str, value: float) -> tuple[int, float, str]:
    known = list(ACTION_NAMES[: SET + 1])
    if not isinstance(name, str) or len(name) > _LONGEST_NAME:
        raise ValueError(f"name must be the name of a setting, not {briefly(name)}")
    return (
        known.index(arguments.choice("action", action, known)),
        arguments.number("value", value),
        name,
    )
