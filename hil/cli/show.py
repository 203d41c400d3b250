"""`hil show`."""

import inspect
import json
from argparse import Namespace

from fsw.model.settings import REQUIRED, Key
from fsw.plugins.declaration import TASK, Plugin
from fsw.plugins.kinds import kind_of
from fsw.plugins.loading import load_plugins
from hil.cli.output import print_table
from hil.cli.status import DONE
from hil.scenario.bundle import bundled, locate


def execute(arguments: Namespace) -> int:
    plugins = {plugin.name.lower(): plugin for plugin in load_plugins(arguments.plugin)}
    if arguments.name not in bundled() and arguments.name.lower() in plugins:
        _print_help(plugins[arguments.name.lower()])
        return DONE
    # Not by `locate` first: in `hil show flyby > flyby` the shell has already made an empty file.
    path = bundled().get(arguments.name) or locate(arguments.name)
    print(path.read_text(encoding="utf-8", errors="replace"), end="")
    return DONE


def _print_help(plugin: Plugin) -> None:
    print(f"{plugin.name}, a {plugin.type}. {inspect.getdoc(plugin.function) or ''}".rstrip())
    if plugin.type != TASK:
        rows = [(key.name, _default_of(key), key.meaning) for key in kind_of(plugin).keys]
        print_table(("key", "default", "meaning"), rows, words=3)


def _default_of(key: Key) -> str:
    if key.default is None:
        return "optional"
    return "required" if key.default == REQUIRED else json.dumps(key.default)
