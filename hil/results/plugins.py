"""What a result folder records of its plug-ins. Nothing is ever loaded from that record."""

import shlex
from typing import Any

from fsw.model.settings import Unchecked
from fsw.plugins.declaration import TASK, Plugin
from fsw.plugins.registry import Plugins


def plugin_record(plugins: Plugins) -> list[dict[str, Any]]:
    """The `plugins` of a summary. `source` is what `--plugin` would take, if anything would."""
    return [
        plugin.identity()
        | {
            "source": None if plugin.origin is None else plugin.origin.name,
            "keys": [key.name for key in plugin.keys.values()],
        }
        for plugin in plugins
    ]


def plugin_options(summary: dict[str, Any]) -> str:
    """The `--plugin` options that a summary was made with, for a command that a user may copy."""
    sources = dict.fromkeys(each["source"] for each in summary.get("plugins", []))
    return "".join(f" --plugin {shlex.quote(source)}" for source in sources if source)


def _not_loaded(*_: object, **__: object) -> None:
    raise RuntimeError("only the record of this plug-in is here")


def stand_ins(summary: dict[str, Any]) -> Plugins:
    """Enough of a run's steps and laws to read its scenario, with none of their code."""
    return Plugins(
        Plugin(
            each["name"],
            each["type"],
            _not_loaded,
            _not_loaded,
            {name: Unchecked(name, "", None) for name in each["keys"]},
            each["sha256"],
        )
        for each in summary.get("plugins", [])
        if each["type"] != TASK
    )
