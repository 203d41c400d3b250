"""Checks the arguments of the public functions. Heavy imports wait until a run needs them."""

from __future__ import annotations

import numbers
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fsw import arguments
from fsw.arguments import briefly
from fsw.link.messages import ACTION_NAMES, SET
from fsw.link.secret import read_key
from fsw.plugins.loading import PluginSource, load_plugins
from hil.api import ranges

if TYPE_CHECKING:
    from hil.link.options import LinkOptions
    from hil.scenario.schema import Scenario

_LONGEST_NAME = 200
Folder = str | os.PathLike[str]
KeyFile = str | os.PathLike[str]
ScenarioSource = str | os.PathLike[str] | Mapping[str, Any]
Overrides = Sequence[str] | Mapping[str, Any]


def checked_scenario(
    scenario: ScenarioSource, overrides: Overrides, plugins: Sequence[PluginSource]
) -> Scenario:
    from hil.scenario.loader import load_scenario

    if not isinstance(scenario, (str, os.PathLike, Mapping)):
        raise ValueError(
            f"scenario must be a bundled name, a path or a dict, not {briefly(scenario)}"
        )
    if not isinstance(overrides, Mapping):
        is_list = isinstance(overrides, Iterable) and not isinstance(overrides, str)
        overrides = list(overrides) if is_list else []
        if not is_list or not all(isinstance(each, str) for each in overrides):
            raise ValueError(
                "overrides must be a dict of key to value, or a list of 'KEY=VALUE' strings"
            )
    return load_scenario(scenario, overrides, load_plugins(plugins))


def checked_folder(name: str, folder: object) -> Path:
    if not isinstance(folder, (str, os.PathLike)):
        raise ValueError(f"{name} must be a folder's path, not {briefly(folder)}")
    return Path(folder)


def checked_out(out: Folder | None) -> Path | None:
    """The folder to write to, if any. It must be new or empty."""
    from hil.results.folder import check_folder

    folder = None if out is None else checked_folder("out", out)
    check_folder(folder)
    return folder


def checked_whole(name: str, value: int, least: int, most: int) -> int:
    if not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
        raise ValueError(
            f"{name} must be a whole number from {least} to {most:g}, not {briefly(value)}"
        )
    return int(value)


def checked_link(
    link: str, baud: int | None, speed: float | None, key: KeyFile | None
) -> LinkOptions:
    from hil.link.options import LinkOptions

    if not isinstance(link, str):
        raise ValueError(f"link must be 'inproc', 'pty' or a port name, not {briefly(link)}")
    if key is not None and not isinstance(key, (str, os.PathLike)):
        # It may be the secret itself, so it is not quoted.
        raise ValueError(f"key must be the path of a key file, not {type(key).__name__}")
    return LinkOptions(
        link,
        baud=None if baud is None else checked_whole("baud", baud, *ranges.BAUD),
        speed=None if speed is None else arguments.within("speed", speed, *ranges.SPEED),
        key=None if key is None else read_key(key),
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
