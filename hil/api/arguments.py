"""Checks the arguments of the public functions. Heavy imports wait until a run needs them."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from fsw import arguments
from fsw.link.messages import ACTION_NAMES, SET
from fsw.plugins.loading import PluginSource, load_plugins

if TYPE_CHECKING:
    from hil.link.options import LinkOptions
    from hil.scenario.schema import Scenario

ScenarioName = str | os.PathLike[str]


def checked_scenario(
    scenario: ScenarioName, overrides: Sequence[str], plugins: Sequence[PluginSource]
) -> Scenario:
    from hil.scenario.loader import load_scenario

    if not isinstance(scenario, (str, os.PathLike)):
        raise ValueError(f"scenario must be a bundled name or a path, not {scenario!r}")
    if isinstance(overrides, (str, Mapping)) or not all(
        isinstance(each, str) for each in overrides
    ):
        raise ValueError("overrides must be a list of 'KEY=VALUE' strings")
    return load_scenario(os.fspath(scenario), overrides, load_plugins(plugins))


def checked_link(link: str, baud: int | None, speed: float | None) -> LinkOptions:
    from hil.link.options import LinkOptions

    if not isinstance(link, str):
        raise ValueError(f"link must be 'inproc', 'pty' or a port name, not {link!r}")
    return LinkOptions(
        link,
        baud=None if baud is None else arguments.count("baud", baud),
        speed=None if speed is None else arguments.positive("speed", speed),
    )


def checked_command(action: str, name: str, value: float) -> tuple[int, float, str]:
    known = list(ACTION_NAMES[: SET + 1])
    return (
        known.index(arguments.choice("action", action, known)),
        arguments.number("value", value),
        str(name),
    )
